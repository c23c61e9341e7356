"""Demand models by cloud analysis (Ozer et al., Eq 23)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError

DEMANDS = ("acceleration_m_s2", "displacement_m", "pier_transverse_m", "pier_longitudinal_m")
"""Peak absolute transverse acceleration and displacement; peak pier deflections."""

FEWEST_RESULTS = 10
_POINTS_LOG2 = 12


@dataclass(frozen=True)
class DemandModel:
    """Each of `DEMANDS` is scale·Sd^exponent, with Sd in m, times a joint lognormal scatter."""

    scales: Floats
    exponents: Floats
    covariance: Floats
    """Of the natural logarithms."""

    def scatter(self) -> Floats:
        """Factors on the median demands, a row for each point of a fixed quadrature."""
        from scipy.stats import qmc

        points = qmc.Sobol(len(DEMANDS), scramble=False).random_base2(_POINTS_LOG2)
        normal = ndtri(points + 0.5 / len(points))
        # Eigenvectors rather than Cholesky: two demands may be perfectly correlated.
        variances, axes = np.linalg.eigh(self.covariance)
        factors: Floats = np.exp((normal * np.sqrt(variances.clip(0))) @ axes.T)
        return factors


def fit_cloud(sd_m: Floats, demands: Floats) -> DemandModel:
    """Least squares in logarithms. `demands` has a row for each analysis, all above 0."""
    if len(sd_m) < FEWEST_RESULTS:
        cure = f"Give at least {FEWEST_RESULTS}."
        raise InputError(f"{len(sd_m)} analyses are too few for a demand model", cure)
    if sd_m.max() < 2 * sd_m.min():
        cause = "the analyses all have nearly the same intensity"
        raise InputError(cause, "Add some with weaker and stronger shaking.")
    design = np.column_stack([np.ones(len(sd_m)), np.log(sd_m)])
    coefficients = np.linalg.lstsq(design, np.log(demands))[0]
    for name, exponent in zip(DEMANDS, coefficients[1], strict=True):
        if not 0.01 < exponent < 10:
            cause = f"{name} does not grow with the shaking as a demand should"
            raise InputError(f"{cause} (exponent {exponent:.2g})", "Check that column.")
    residuals = np.log(demands) - design @ coefficients
    covariance = residuals.T @ residuals / (len(sd_m) - 2)
    return DemandModel(np.exp(coefficients[0]), coefficients[1], covariance)
