import numpy as np
import pytest

from swaycast.models.errors import InputError
from swaycast.models.hazard.curve import HazardCurve

PGA_G = np.geomspace(0.005, 2, 15)


@pytest.mark.parametrize("slope", [0.3, 1.06, 3, 6])
@pytest.mark.parametrize("cutoff_g", [0.005, 0.0123])
def test_a_power_law_is_recovered(slope, cutoff_g):
    curve = HazardCurve(PGA_G, 1e-3 * PGA_G**-slope)
    assert curve.fit_slope(cutoff_g) == pytest.approx(slope, abs=1e-4)
    assert curve.rate_at(cutoff_g) == pytest.approx(1e-3 * cutoff_g**-slope)


def test_a_bent_curve_gets_the_least_relative_entropy():
    curve = HazardCurve(np.array([0.01, 0.1, 1]), np.array([1, 0.2, 0.001]))
    slopes = np.linspace(0.5, 2, 15001)
    tail = 10**-slopes
    modelled = np.column_stack((1 - tail, tail - tail**2, tail**2))
    entropy = (modelled * np.log(modelled / [0.8, 0.199, 0.001])).sum(axis=1)
    assert curve.fit_slope(0.01) == pytest.approx(slopes[entropy.argmin()], abs=2e-4)


def test_a_flat_stretch_joins_the_next_bin():
    curve = HazardCurve(np.array([0.01, 0.02, 0.1, 1]), np.array([1, 1, 0.1, 0.01]))
    assert curve.fit_slope(0.01) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(("cutoff_g", "named"), [(0.001, "does not reach"), (2, "does not fall")])
def test_a_cutoff_off_the_curve(cutoff_g, named):
    with pytest.raises(InputError, match=named):
        HazardCurve(PGA_G, 1 / PGA_G).fit_slope(cutoff_g)
