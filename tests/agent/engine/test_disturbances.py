import numpy as np
import pytest

from support.engine import as_read, make_site, of_type, quiet, ridgecrest, run_engine, shaken
from support.shared import DATA, needs_data
from swaycast.agent.records.reading import read_records
from swaycast.agent.tools.replay import replay
from swaycast.hil.demo.record import demo_record
from swaycast.hil.disturbances.kinds import KINDS
from swaycast.hil.scoring.false_alarms import synthetic_run
from swaycast.hil.scoring.standard import BUILDINGS, standard_site

SITE = make_site()
TIMES = np.arange(2000)[:, None] / 100


def tilt(degrees, seconds):
    angle = np.radians(degrees) * np.sin(np.pi / 2 * np.minimum(TIMES / seconds, 1)) ** 2
    return 9.81 * np.hstack([np.cos(angle) - 1, np.sin(angle), 0 * angle])


def ring(hz, decay_s, ages=TIMES):
    return np.sin(2 * np.pi * hz * ages) * np.exp(-ages / decay_s)


# Written apart from the disturbances that the model is fitted to.
PLAIN_CASES = {
    "knock": 6 * ring(23, 0.08) * [1, 0.6, 0.4],
    "hammering": 2 * ring(31, 0.05, TIMES % 0.45) * [1, 0.3, 0.3] * (TIMES < 8),
    "steps": 0.3 * ring(11, 0.15, TIMES % 0.55) * [1, 0.1, 0.1],
    "motor": 0.8 * np.sin(2 * np.pi * 24.5 * TIMES + [0, 1, 2]) * np.minimum(TIMES / 2, 1),
    "slow fan": 0.2 * np.sin(2 * np.pi * 6 * TIMES + [0, 1, 2]),
    "quick tilt": tilt(20, 0.4),
    "slow tilt": tilt(5, 3),
    "turned over": tilt(90, 1.5),
    "offset": np.ones_like(TIMES) * [0.5, 2, -1],
    "stuck reading": (TIMES < 0.25) * [19.6, 19.6, -19.6],
    "wind": 0.1 * np.sin(2 * np.pi * TIMES) * np.minimum(TIMES / 10, 1) * [0, 1, 0.4],
}


@pytest.mark.parametrize("building", BUILDINGS)
@pytest.mark.parametrize("case", PLAIN_CASES)
def test_plain_disturbances_raise_no_alarm(case, building):
    samples = as_read(np.concatenate((quiet(12), PLAIN_CASES[case])))
    messages = run_engine(standard_site(building), samples)
    assert of_type(messages, "alarm") == []


@pytest.mark.parametrize("kind", KINDS)
def test_random_disturbances_raise_no_alarm(kind):
    runs = [
        synthetic_run(kind, building, case, None) for building in BUILDINGS for case in range(3)
    ]
    assert any(runs)
    assert not any(of_type(messages, "alarm") for messages in runs)


@needs_data
@pytest.mark.parametrize(
    "name", ["esp32/noise_tap", "esp32/noise_rest", "openeew/noise_20171215_2310_004"]
)
def test_real_noise_and_knocks_give_no_forecast_or_alarm(name):
    (record,) = read_records([DATA / "lowcost" / f"{name}.mseed"])
    for building in BUILDINGS:
        assert {m.type for m in replay(standard_site(building), record)} <= {"trigger", "summary"}


@pytest.mark.parametrize("case", ["hammering", "steps", "motor", "slow tilt", "wind"])
@pytest.mark.parametrize("start_s", [5, 21])
def test_an_earthquake_during_a_disturbance_is_caught(case, start_s):
    shaking = shaken(SITE, ridgecrest()[:4000])
    other = np.pad(PLAIN_CASES[case], ((100 * start_s, 4000), (0, 0)), "constant")
    other[100 * start_s + 2000 :] = np.resize(PLAIN_CASES[case][-1100:], (4000, 3))
    messages = run_engine(SITE, as_read(shaking.sensor_m_s2 + other[: len(shaking.sensor_m_s2)]))
    assert (
        22.5
        < of_type(messages, "alarm")[0].t_s
        < shaking.crossing_s("roof_displacement_m", 0.015) + 1
    )


@pytest.mark.parametrize("at_s", [24.5, 27, 36.5])
@pytest.mark.parametrize("knock", [4 * ring(35, 0.02), 12 * ring(23, 0.08)], ids=["sharp", "hard"])
def test_a_knock_in_a_small_earthquake_raises_no_alarm_on_acceleration(knock, at_s):
    site = make_site(alarm=[{"name": "a", "quantity": "floor_acceleration_m_s2", "threshold": 1.5}])
    start = round(100 * at_s)
    samples = 0.01 * shaken(site, ridgecrest()[: start + 200]).sensor_m_s2
    samples[start:] += knock[:200] * [1, 0.6, 0.4]
    messages = run_engine(site, as_read(samples)[1400:])
    assert of_type(messages, "forecast") and not of_type(messages, "alarm")


@pytest.mark.parametrize("hz", [1.0, 0.6])
def test_a_crossing_with_no_p_wave_alarms(hz):
    times = np.arange(12000)[:, None] / 100
    ground = 1e-4 * np.exp(times / 12) * np.sin(2 * np.pi * hz * times) * [0, 1, 0]
    shaking = shaken(SITE, ground)
    alarms = of_type(run_engine(SITE, as_read(shaking.sensor_m_s2)), "alarm")
    crossing_s = shaking.crossing_s("roof_displacement_m", 0.015)
    assert crossing_s - 5 < alarms[0].t_s < crossing_s
    assert of_type(alarms, "alarm", reason="measured")[0].t_s == pytest.approx(crossing_s, abs=1)


def test_an_earthquake_with_a_dead_vertical_alarms():
    shaking = shaken(SITE, ridgecrest() * [0, 1, 1])
    alarm = of_type(run_engine(SITE, as_read(shaking.sensor_m_s2)), "alarm")[0]
    assert alarm.t_s < shaking.crossing_s("roof_displacement_m", 0.015) + 0.6


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_a_faint_foreshock_does_not_hide_the_mainshocks_onset(method):
    """Without noise, the record shows a small earthquake 13 s before the P wave at 22.5 s."""
    messages = list(replay(standard_site("mid", method), demo_record(), at_ground=True))
    first, second = of_type(messages, "trigger")[:2]
    assert (first.onset_s, second.onset_s) == (
        pytest.approx(10, abs=2),
        pytest.approx(22.5, abs=0.3),
    )
    assert any(forecast.event == second.event for forecast in of_type(messages, "forecast"))
