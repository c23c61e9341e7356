import numpy as np
import pytest
from scipy.stats import norm, truncnorm

from swaycast.models.errors import InputError
from swaycast.models.hazard.lead_time import lead_time_s
from swaycast.models.hazard.magnitude import GutenbergRichter, Magnitudes, magnitude_from_pd


def test_eq_17_reference():
    posterior = magnitude_from_pd(
        [0.3, 0.2, 0.15, 0.1], [5, 7, 9, 10], GutenbergRichter(0.8, 4, 7.5)
    )
    assert (posterior.mean, posterior.sd) == pytest.approx((5.434, 0.156), abs=0.002)


def test_eq_17_is_bayes_rule_at_the_priors_edge():
    grid = np.linspace(4, 7.5, 20001)
    likelihood = norm.pdf(np.log10(0.003), (grid - 1.27 * np.log10(20) - 5.16) / 1.04, 0.3)
    mean = np.average(grid, weights=likelihood * 10 ** (-0.8 * grid))
    assert magnitude_from_pd([0.003], [20], GutenbergRichter()).mean == pytest.approx(
        mean, abs=1e-3
    )


@pytest.mark.parametrize(("centre", "sd"), [(6, 0.01), (6, 3), (12, 0.1), (-3, 0.2)])
def test_the_quadrature_holds_a_truncated_normal(centre, sd):
    exact = truncnorm((4 - centre) / sd, (7.5 - centre) / sd, centre, sd)
    magnitudes = Magnitudes.normal(centre, sd, 4, 7.5)
    assert (magnitudes.mean, magnitudes.sd) == pytest.approx((exact.mean(), exact.std()), rel=1e-3)


@pytest.mark.parametrize("pd_cm", [0, -1, np.nan])
def test_a_reading_that_is_no_reading(pd_cm):
    with pytest.raises(InputError, match="Pd reading"):
        magnitude_from_pd([pd_cm], [10], GutenbergRichter())


@pytest.mark.parametrize(
    ("site_km", "expected_s", "tolerance_s"),
    [
        (46.626, (6.939, 5.919, 4.599, 1.602), 0.002),
        (77.5, (15.4, 14.4, 13.1, 10.1), 0.05),
        (29.0, (2.4, 1.4, 0.1, -2.9), 0.05),
    ],
)
def test_eq_19_gives_table_4(site_km, expected_s, tolerance_s):
    found_s = [lead_time_s(site_km, radius_km) for radius_km in (10, 20, 30, 50)]
    assert found_s == pytest.approx(expected_s, abs=tolerance_s)
