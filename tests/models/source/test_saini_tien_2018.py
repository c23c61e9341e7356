import numpy as np
import pytest

from swaycast.models.forecast.paper import filter_frequencies_hz
from swaycast.models.pwave.periods import PWaveFeatures
from swaycast.models.sampling import stratified_normals
from swaycast.models.source import saini_tien_2018 as paper


def p_wave(tau_c_s=2.0, tau_p_max_s=0.8, crossing_rate_hz=(5.0, 0.0)):
    return PWaveFeatures(tau_c_s, tau_p_max_s, 0.005, 0.5, False, crossing_rate_hz)


def test_the_six_magnitudes_worked_from_the_printed_equations():
    # τc 2 s, τp 0.8 s, Pd 0.5 cm, Pa 50 gal.
    expected = [6.256, 5.956, 7.436, 6.489, 5.222, 7.485]
    np.testing.assert_allclose(paper.magnitudes(p_wave()), expected, atol=0.001)


def test_distance_and_duration():
    assert paper.distance_km(np.array(6.631), 0.01) == pytest.approx(10)
    assert paper.duration_s(np.array(7.0), np.array(50.0)) == pytest.approx(18.554, abs=0.001)


@pytest.mark.parametrize(
    ("site_class", "log_median", "scatter"),
    [("B", -2.5154, 1.29), ("C", -2.3795, 1.23), ("D", -2.0106, 1.25), ("E", -1.3876, 0.82)],
)
def test_arias_intensity_of_m7_at_50_km(site_class, log_median, scatter):
    found = paper.arias_m_s(np.array(7.0), np.array(50.0), site_class, np.array([0.0, 1.0]))
    np.testing.assert_allclose(np.log(found), [log_median, log_median + scatter], atol=0.001)


def test_draws_have_the_relations_mean_and_spread():
    draws = paper.draw(p_wave(), "D", stratified_normals(4, 100, np.random.default_rng(0)))
    assert (draws.magnitude.mean(), draws.magnitude.std()) == pytest.approx(
        (6.474, 0.876), abs=0.02
    )
    assert np.median(draws.middle_s / draws.duration_s) == pytest.approx(1, abs=0.01)


def test_periods_of_pure_noise_stay_within_bounds():
    draws = paper.draw(p_wave(8.0, 6.0), "D", stratified_normals(4, 100, np.random.default_rng(0)))
    assert draws.magnitude.max() <= 8.5
    assert 5 <= draws.distance_km.min() <= draws.distance_km.max() <= 300


def test_a_falling_crossing_rate_never_reaches_zero():
    frequencies_hz = filter_frequencies_hz(p_wave(crossing_rate_hz=(9.0, -2.0)), np.arange(60.0))
    assert (frequencies_hz[0], frequencies_hz[-1]) == (9, 3)
