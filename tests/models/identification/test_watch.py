import subprocess
import sys

import numpy as np
import pytest

from support.roofs import ambient, building, hum, noise
from swaycast.agent.site.structure import building_model
from swaycast.models.identification.shift import PeriodHistory
from swaycast.models.identification.watch import PeriodWatch

STATED = building_model(building([0.5, 0.5]))


def feed(watch, samples, quiet=True):
    for hop in samples.reshape(-1, 10, 3):
        watch.add(hop, quiet)
    return watch


def test_it_finds_each_direction_though_the_stated_period_is_wrong():
    roof = ambient(building([0.42, 0.7]), 900)
    assert feed(PeriodWatch(STATED, 5), roof).period_s == pytest.approx((0.42, 0.7), rel=0.02)


def test_a_hum_beside_the_resonance_does_not_draw_it_away():
    roof = ambient(building(0.55), 900) + hum(900, 2.5, 0.02)
    assert feed(PeriodWatch(STATED, 5), roof).period_s == pytest.approx((0.55, 0.55), rel=0.02)


@pytest.mark.parametrize(
    "samples",
    [
        lambda: ambient(building(0.5), 900, sensor_noise_m_s2=0.05),
        lambda: np.cumsum(noise(900), axis=0),
        lambda: noise(900) + hum(900, 2.13, 1e-4),
        lambda: noise(900) + hum(900, 2.13, 0.1),
        lambda: 0 * noise(900),
    ],
    ids=["noisy sensor", "drift", "faint hum", "loud hum", "frozen"],
)
def test_no_period_where_none_shows(samples):
    assert feed(PeriodWatch(STATED, 5), samples()).period_s == (None, None)


def test_no_period_on_the_ground_in_an_event_or_beyond_the_sampling():
    roof = ambient(building(0.5), 300)
    assert feed(PeriodWatch(STATED, 0), roof).period_s == (None, None)
    assert feed(PeriodWatch(STATED, 5), roof, quiet=False).period_s == (None, None)
    assert feed(PeriodWatch(building_model(building(0.02)), 5), roof).period_s == (None, None)


def test_a_lasting_shift_is_flagged_across_restarts():
    watch = feed(PeriodWatch(STATED, 5), ambient(building(0.5), 1500))
    watch.note_earthquake()
    assert watch.period_s == (None, None)
    watch = PeriodWatch(STATED, 5, watch.take_state())
    after = ambient(building([0.5, 0.56]), 4500, seed=1)
    feed(watch, after[:180_000])
    assert not watch.shifted
    assert watch.take_period_after() is None
    feed(watch, after[180_000:])
    assert watch.shifted
    assert watch.take_period_after() == pytest.approx((0.5, 0.56), rel=0.015)
    assert watch.take_period_after() is None
    saved = watch.take_state()
    assert watch.take_state() is None
    assert PeriodWatch(STATED, 5, saved).shifted
    assert not PeriodWatch(building_model(building([0.5, 0.56])), 5, saved).shifted
    assert not PeriodWatch(STATED, 5, saved[:-9]).shifted


def flags(before_s, after_s, earthquake=True):
    """The flag after each of a series of ten-minute estimates."""
    history = PeriodHistory(stated_s=1.0)
    for period_s in before_s:
        history.add(period_s, 600)
    if earthquake:
        history.note_earthquake()
    return [(history.add(period_s, 600), history.shifted)[1] for period_s in after_s]


def test_only_a_lasting_shift_after_an_earthquake_counts():
    assert flags([1.0] * 9, [1.1] * 7) == [False] * 5 + [True] * 2
    assert not any(flags([1.0] * 9, [1.2, 1.15, 1.1, 1.08, 1.02, 1.0, 1.0, 1.0]))
    assert not any(flags([1.0] * 9, [1.03] * 20))
    assert not any(flags([1.0] * 9, [1.1] * 20, earthquake=False))
    assert not any(flags([], [1.1] * 20))


def test_the_flag_falls_when_the_period_returns():
    series = flags([1.0] * 9, [1.1] * 6 + [1.0] * 6)
    assert series[5]
    assert not series[-1]


def test_scatter_is_no_shift():
    draws = np.random.default_rng(0).normal(1, 0.04, (200, 45))
    assert sum(any(flags(row[:25], row[25:])) for row in draws) <= 1


def test_the_agent_is_spared_slow_imports():
    code = "import sys, swaycast.models.identification.watch; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy.signal", "scipy.stats", "scipy.optimize", "matplotlib"} & set(loaded)
