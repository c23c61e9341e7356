import numpy as np
import pytest

from swaycast.models.errors import InputError
from swaycast.models.hazard.magnitude import GutenbergRichter
from swaycast.models.railway.readings import TAU_MAGNITUDE_SD, magnitude_from_tau

PRIOR = GutenbergRichter(1.0, 4.5, 6.8)


def test_reference_posterior():
    posterior = magnitude_from_tau([1.2, 1.4, 1.1, 1.5], PRIOR)
    assert (posterior.mean, posterior.sd) == pytest.approx((5.885, 0.482), abs=0.002)


def test_one_station_barely_moves_the_prior():
    assert pytest.approx(1.12) == TAU_MAGNITUDE_SD
    exact_reading_s = 10 ** ((6.7 - 5.9) / 7)
    assert magnitude_from_tau([exact_reading_s], PRIOR).mean == pytest.approx(5.16, abs=0.005)


def test_it_is_direct_bayes():
    tau_s, grid = np.array([0.7, 0.9, 1.3]), np.linspace(4.5, 6.8, 20_001)
    misfit = (np.log10(tau_s)[:, None] - (grid - 5.9) / 7) / 0.16
    density = 10**-grid * np.exp(-0.5 * (misfit**2).sum(axis=0))
    expected = np.average(grid, weights=density)
    assert magnitude_from_tau(tau_s, PRIOR).mean == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("tau_s", [[], [0.0], [1.0, -1.0], [np.nan], [np.inf]])
def test_impossible_readings_are_refused(tau_s):
    with pytest.raises(InputError, match="τ reading"):
        magnitude_from_tau(tau_s, PRIOR)
