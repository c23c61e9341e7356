import numpy as np
import pytest

from swaycast.agent.records.record import Record
from swaycast.agent.site.site import Site
from swaycast.hil.demo.record import demo_record
from swaycast.hil.playback.pace import Pace
from swaycast.hil.playback.scenario import prepare

G = 9.80665
SITE = Site(site={"id": "a"}, building={"storeys": 1, "height_m": 3.0, "period_s": 0.5})


def test_demo_record_has_the_peak_that_its_source_file_states():
    east_g = demo_record().acceleration_m_s2[:, 2] / G
    assert (east_g.argmin() / 100, east_g.min()) == pytest.approx((39.41, -0.567), abs=5e-4)


@pytest.mark.parametrize("cut_s", [0, 17, 22.4])
@pytest.mark.parametrize("step", [1, 2])
def test_any_record_gets_a_quiet_start_and_loses_its_offset_and_gaps(cut_s, step):
    motion = demo_record().acceleration_m_s2[round(100 * cut_s) :: step] + np.array([G, 0.3, 0])
    motion[3000:3010] = np.nan
    scenario = prepare(SITE, Record("cut", 100 / step, motion), at_ground=False)
    assert scenario.rate_hz == 100
    assert np.isfinite(scenario.sensor_m_s2).all()
    assert np.abs(scenario.sensor_m_s2[:1800]).max() < 0.002
    peak_s = np.abs(scenario.sensor_m_s2[:, 2]).argmax() / 100
    assert peak_s - scenario.record_start_s == pytest.approx(39.41 - cut_s, abs=0.02)


def test_pace():
    pace = Pace([(0, 10), (20, 1), (30, 5)])
    assert [pace.wall_s(at_s) for at_s in (10, 25, 40)] == pytest.approx([1, 7, 14])
    assert pace.playback_s(14) == pytest.approx(40)
