"""Crossings that no forecast announces: prompt ones in an earthquake, and slow sway from afar."""

import numpy as np
import pytest
from scipy import signal

from support.crossings import ROOF, crossing_delays
from support.engine import START, as_read, make_site, of_type, ridgecrest, shaken
from swaycast.agent.engine.engine import Engine

SHARES = (0.4, 0.55, 0.7, 0.85, 1.6)
"""Thresholds, over the true peak."""


def site_with(storeys, period_s, damping, quantity=ROOF, thresholds=(1.0,)):
    building = {"storeys": storeys, "height_m": 3.5 * storeys, "period_s": period_s}
    alarms = [
        {"name": str(index), "quantity": quantity, "threshold": float(threshold)}
        for index, threshold in enumerate(thresholds)
    ]
    return make_site(building={**building, "damping": damping}, alarm=alarms)


def alarms_of(site, sensor_m_s2):
    return of_type(Engine(site, 100, START).feed(as_read(sensor_m_s2)), "alarm")


def far_waves(band_hz, width_s, seed):
    noise = np.random.default_rng(seed).normal(size=(350 * width_s + 3000, 3))
    waves = signal.sosfilt(signal.butter(3, band_hz, "band", fs=100, output="sos"), noise, axis=0)
    ages = np.arange(350 * width_s)[:, None] / (100 * width_s)
    return waves[3000:] * np.exp(-((ages - 2.7) ** 2)) * [0.3, 1, 1]


def test_a_measured_alarm_follows_the_crossing_closely_and_never_comes_without_one():
    delays_s, overstated = crossing_delays(ridgecrest()[1200:4500])
    assert 0 < np.median(delays_s) <= 0.15 and np.percentile(delays_s, 90) < 0.25
    assert overstated < 1.1


def test_a_sharp_small_earthquake_is_not_overstated():
    """Its provisional estimates are several times the truth."""
    sharp = signal.resample_poly(ridgecrest()[:4500], 1, 3)
    assert crossing_delays(np.concatenate((sharp[:700], sharp)), 20, [2.0, 2.3])[1] < 1.25


@pytest.mark.parametrize(
    ("building", "quantity", "band_hz", "width_s"),
    [
        ((20, 2.0, 0.02), ROOF, (0.12, 0.6), 25),
        ((40, [5.0, 4.0], 0.02), ROOF, (0.1, 0.4), 35),
        ((20, 2.0, 0.05), "floor_acceleration_m_s2", (0.12, 0.6), 15),
        ((10, 1.0, 0.05), "drift_ratio", (0.1, 0.4), 20),
        ((3, 0.3, 0.05), ROOF, (0.1, 0.5), 20),
    ],
)
def test_long_waves_with_no_p_wave_alarm_by_the_crossing(building, quantity, band_hz, width_s):
    plain, ground = site_with(*building), far_waves(band_hz, width_s, seed=11)
    shaking = shaken(plain, 0.8 * ground / shaken(plain, ground).peak("floor_acceleration_m_s2"))
    thresholds = shaking.peak(quantity) * np.array(SHARES)
    alarms = alarms_of(site_with(*building, quantity, thresholds), shaking.sensor_m_s2)
    first_s = {alarm.name: alarm.t_s for alarm in reversed(alarms)}
    assert sorted(first_s) == ["0", "1", "2", "3"]
    leads_s = [shaking.crossing_s(quantity, thresholds[int(n)]) - t for n, t in first_s.items()]
    # A wave takes a quarter of a period to reach the roof, and can bring a crossing with it.
    assert min(leads_s) > -max(0.2, 0.1 * np.max(building[1])) and max(leads_s) > 0.5
    assert all(alarm.state == "raised" for alarm in alarms)


@pytest.mark.parametrize(("wind", "other"), [(0.65, "nothing"), (0.3, "tilt"), (0.6, "knocks")])
@pytest.mark.parametrize("quantity", [ROOF, "floor_acceleration_m_s2"])
def test_wind_under_the_threshold_raises_nothing_even_if_the_sensor_is_disturbed(
    wind, other, quantity
):
    """`wind` is a share of the threshold, which is 0.3 m/s² in the first mode."""
    times = np.arange(5000)[:, None] / 100
    sway = 0.3 * wind * np.minimum(times / 15, 1) * np.sin(np.pi * times + [0, 0, 1]) * [0, 1, 0.5]
    ages = (times - 30) % 4
    disturbance = {
        "nothing": 0,
        "tilt": np.interp(times, [30, 36], [0, 0.8]),
        "knocks": np.sin(2 * np.pi * 19 * ages) * np.exp(-ages / 0.05) * (times > 30),
    }[other] * np.array([0, 1, 0.3])
    threshold = 0.3 / np.pi**2 if quantity == ROOF else 0.3
    assert alarms_of(site_with(20, 2.0, 0.02, quantity, [threshold]), sway + disturbance) == []
