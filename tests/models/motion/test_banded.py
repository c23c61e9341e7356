import numpy as np
import pytest
from scipy import signal

from swaycast.models.motion.banded import PERIODS_S, BandedNoise


def spectrum(periods_s, corner_s):
    return (1 + 1.5 / (1 + (0.1 / periods_s) ** 2)) / (1 + (periods_s / corner_s) ** 2)


def pseudo_accelerations(motions, period_s):
    w = 2 * np.pi / period_s
    b, a, _ = signal.cont2discrete(([w**2], [1, 0.1 * w, w**2]), 0.01, "foh")
    return np.array([np.abs(signal.lfilter(b[0], a, each)).max() for each in motions.series_m_s2()])


def integrated_arias_m_s(motions):
    squares = [each.astype(float) ** 2 for each in motions.series_m_s2()]
    return np.array([np.pi / (2 * 9.80665) * np.trapezoid(each, dx=0.01) for each in squares])


SCALES = np.geomspace(0.01, 10, 100)
SPREAD = np.random.default_rng(0).permutation(np.geomspace(0.7, 1.4, 100))


def simulate(corner_s, duration_s, middle_s, arias_m_s=None):
    wanted = np.outer(np.r_[spectrum(PERIODS_S, corner_s), 0.85], SCALES)
    return BandedNoise(100, 0).simulate(wanted, duration_s * SPREAD, middle_s * SPREAD, arias_m_s)


@pytest.mark.parametrize("arias_factor", [None, 0.0, 0.6, 1.5, 1e6])
@pytest.mark.parametrize(
    ("corner_s", "duration_s", "middle_s"), [(0.3, 3, 3), (0.6, 8, 8), (2, 20, 18), (1, 90, 70)]
)
def test_motions_have_the_spectrum_asked_for_between_its_periods_too(
    corner_s, duration_s, middle_s, arias_factor
):
    motions = simulate(corner_s, duration_s, middle_s)
    if arias_factor is not None:
        motions = simulate(corner_s, duration_s, middle_s, arias_factor * motions.arias_m_s)
    for period_s in (0.2, 0.3, 0.5, 1, 2, 4):
        wanted = SCALES * spectrum(period_s, corner_s)
        errors = np.log10(pseudo_accelerations(motions, period_s) / wanted)
        assert abs(errors.mean()) < (0.07 if arias_factor == 0 else 0.06)
        assert errors.std() < 0.2


@pytest.mark.parametrize("corner_s", [0.1, 0.2, 0.6])
@pytest.mark.parametrize("period_s", [0.2, 1, 2])
def test_the_longest_motions_keep_their_peaks(corner_s, period_s):
    free, longest = (simulate(corner_s, 30, 18, arias) for arias in (None, np.full(100, 1e9)))
    ratios = pseudo_accelerations(longest, period_s) / pseudo_accelerations(free, period_s)
    assert abs(np.log(ratios).mean()) < 0.03


@pytest.mark.parametrize("factor", [0.7, 1.0, 1.5])
def test_motions_meet_their_arias_intensity_and_state_it_truly(factor):
    # A smooth target: each motion's own intensity, without the luck of its noise.
    expected = SCALES**2 * SPREAD**0.7
    typical = np.median(integrated_arias_m_s(simulate(0.6, 8, 8)) / expected)
    wanted = factor * typical * expected
    motions = simulate(0.6, 8, 8, wanted)
    integrated = integrated_arias_m_s(motions)
    np.testing.assert_allclose(motions.arias_m_s, integrated, rtol=0.005)
    errors = np.log(integrated / wanted)
    assert abs(errors.mean()) < 0.06
    assert errors.std() < 0.2


@pytest.mark.parametrize("wanted_m_s", [-1.0, 1e9])
def test_an_intensity_out_of_reach_gives_the_nearest_motion(wanted_m_s):
    free = simulate(0.6, 8, 8).arias_m_s
    motions = simulate(0.6, 8, 8, np.full(100, wanted_m_s))
    np.testing.assert_allclose(motions.arias_m_s, integrated_arias_m_s(motions), rtol=0.005)
    change = np.median(motions.arias_m_s / free) ** np.sign(wanted_m_s)
    assert 1.5 < change < 5
