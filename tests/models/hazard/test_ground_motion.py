import sys
import warnings

import numpy as np
import pygmm
import pytest

from swaycast.models.errors import InputError
from swaycast.models.hazard.ground_motion import GroundMotionModel, correlation


def test_bssa14_reference():
    model = GroundMotionModel("bssa14", 352.1, convert_distance=False)
    pga, sa = model.predict(6, 30, 0), model.predict(6, 30, 0.4)
    found = np.exp(pga.ln_median_g), pga.sigma_ln, np.exp(sa.ln_median_g)
    assert found == pytest.approx((0.09662, 0.605, 0.16566), rel=1e-3)


def test_akkar_reference():
    ln_median_g, sigma = GroundMotionModel("akkar14", 560, "reverse").predict(
        [4.7, 6.7], [82, 57], 1.03
    )
    mean_mm = np.exp(ln_median_g + sigma**2 / 2) * 9806.65 * (1.03 / (2 * np.pi)) ** 2
    assert mean_mm == pytest.approx([0.265, 20.78], rel=0.01)


def test_baker_jayaram_reference():
    assert correlation(0, 0.4) == pytest.approx(0.7321, abs=1e-4)


def test_thompson_worden_reference():
    converted = GroundMotionModel("bssa14", 352.1).joyner_boore(7.0, 30.0)
    assert converted == pytest.approx((20.85, 61.04), abs=0.01)


def bssa14(magnitude, rjb_km):
    case = pygmm.Scenario(mag=magnitude, dist_jb=rjb_km, v_s30=352.1, mechanism="SS")
    return pygmm.BooreStewartSeyhanAtkinson2014(case)


def test_the_converted_distance_widens_sigma():
    slope = np.log(bssa14(7, 20.95).pga / bssa14(7, 20.75).pga) / 0.2
    exact = bssa14(7, 20.85)
    ln_median_g, sigma = GroundMotionModel("bssa14", 352.1).predict(7, 30, 0)
    assert np.exp(ln_median_g) == pytest.approx(exact.pga, rel=2e-3)
    assert sigma == pytest.approx(np.sqrt(exact.ln_std_pga**2 + slope**2 * 61.04), rel=0.01)


def test_the_table_follows_pygmm_between_its_points():
    model = GroundMotionModel("bssa14", 352.1, convert_distance=False)
    cases = np.random.default_rng(0).uniform((3, 0, 0.1), (8.5, 300, 3), (100, 3))
    for magnitude, distance_km, period_s in cases:
        found = np.array(model.predict(magnitude, distance_km, period_s))
        exact = bssa14(magnitude, distance_km)
        expected = exact.interp_ln_spec_accels(period_s), exact.interp_ln_stds(period_s)
        assert found == pytest.approx(np.array(expected), abs=0.03)


@pytest.mark.parametrize(("name", "tau"), [("bssa14", 0.348), ("akkar14", 0.3581)])
def test_between_event_sigma_of_pga(name, tau):
    assert GroundMotionModel(name, 400).between_event_sigma_ln(6, 0) == pytest.approx(tau)


def test_cases_beyond_the_range_are_finite_and_quiet(caplog):
    with warnings.catch_warnings(action="error", category=UserWarning):
        predicted = GroundMotionModel("bssa14", 400, "normal").predict([[0], [10]], [0, 2e4], 0.4)
    assert np.isfinite(predicted).all()
    assert not caplog.records


def test_a_period_or_number_that_the_model_cannot_take():
    model = GroundMotionModel("akkar14", 400)
    with pytest.raises(InputError, match="no period of 6 s"):
        model.predict(6, 30, 6)
    with pytest.raises(InputError, match="not a finite number"):
        model.predict(np.nan, 30, 1)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygmm", None)
    with pytest.raises(InputError, match=r"swaycast\[hazard\]"):
        GroundMotionModel("akkar14", 400).predict(6, 30, 0)
