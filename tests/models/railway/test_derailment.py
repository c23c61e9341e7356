import numpy as np
import pytest
from scipy import stats

from swaycast.models.errors import InputError
from swaycast.models.railway.cloud import DemandModel, fit_cloud
from swaycast.models.railway.derailment import CloudFragility

SCALES, EXPONENTS = np.array([22, 1.5, 1.1, 0.55]), np.array([0.7, 0.95, 1, 1.1])
COVARIANCE = 0.05 * (1 + np.eye(4))
ACROSS_M, ALONG_M = (0.12, 0.3, 0.6), (0.25, 0.6, 1.1)


def analyses(sd_m, seed=0):
    scatter = np.random.default_rng(seed).multivariate_normal(np.zeros(4), COVARIANCE, len(sd_m))
    return SCALES * sd_m[:, None] ** EXPONENTS * np.exp(scatter)


def test_the_fit_is_a_regression_in_logarithms():
    sd_m = np.geomspace(0.003, 0.4, 2000)
    demands = analyses(sd_m)
    model = fit_cloud(sd_m, demands)
    peer = stats.linregress(np.log(sd_m), np.log(demands[:, 0]))
    assert model.exponents[0] == pytest.approx(peer.slope)
    assert model.scales[0] == pytest.approx(np.exp(peer.intercept))
    assert model.exponents == pytest.approx(EXPONENTS, abs=0.02)
    assert model.covariance == pytest.approx(COVARIANCE, abs=0.01)


@pytest.mark.parametrize(
    ("sd_m", "reverse", "complaint"),
    [
        (np.geomspace(0.01, 0.1, 5), False, "too few"),
        (np.full(20, 0.1), False, "same intensity"),
        (np.geomspace(0.001, 0.1, 20), True, "acceleration_m_s2 does not grow"),
    ],
)
def test_a_useless_cloud_is_refused(sd_m, reverse, complaint):
    with pytest.raises(InputError, match=complaint):
        fit_cloud(sd_m, analyses(sd_m[::-1] if reverse else sd_m))


@pytest.mark.parametrize("sd_m", [0.05, 0.1, 0.4])
def test_the_curves_agree_with_the_papers_rules_applied_to_random_demands(sd_m):
    acceleration, displacement, across, along = analyses(np.full(200_000, sd_m)).T
    level = sum(across / y + 0.5 * along / x > 1 for y, x in zip(ACROSS_M, ALONG_M, strict=True))
    permanent = np.random.default_rng(1).random(len(level)) < np.array([0, 0.25, 0.5, 1])[level]
    transient = (acceleration >= 0.3 * 9.80665) & (displacement >= 0.07) & ~permanent
    fragility = CloudFragility(DemandModel(SCALES, EXPONENTS, COVARIANCE), ACROSS_M, ALONG_M)
    expected = transient.mean(), permanent.mean(), (level == 3).mean()
    assert np.ravel(fragility.at(np.array([sd_m]))) == pytest.approx(expected, abs=0.006)
