"""What is known of an earthquake's magnitude."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(24)
_REACH_SD = 6.0

# Wurman et al. (2007), as Cremen and Galasso (2021) give it in Eqs 15–16:
# M = 1.04·log10(Pd in cm) + 1.27·log10(epicentral distance in km) + 5.16.
_PD_SLOPE, _DISTANCE_SLOPE, _INTERCEPT = 1.04, 1.27, 5.16
PD_SIGMA_LOG10 = 0.3
PD_MAGNITUDE_SD = _PD_SLOPE * PD_SIGMA_LOG10


@dataclass(frozen=True)
class Magnitudes:
    """A distribution, as the points of a quadrature. The weights sum to 1."""

    values: Floats
    weights: Floats

    @classmethod
    def exactly(cls, magnitude: float) -> Self:
        return cls(np.array([float(magnitude)]), np.ones(1))

    @classmethod
    def normal(cls, centre: float, sd: float, lowest: float = 0.0, highest: float = 10.0) -> Self:
        """A normal distribution, cut off at `lowest` and `highest`."""
        peak = min(max(centre, lowest), highest)
        if sd == 0:
            return cls.exactly(peak)
        # Measured from the peak, so that a centre far outside the limits does not underflow.
        reach = np.hypot(peak - centre, _REACH_SD * sd)
        start, end = max(lowest, centre - reach), min(highest, centre + reach)
        values = start + (end - start) * (_NODES + 1) / 2
        exponents = -0.5 * ((values - centre) / sd) ** 2
        weights = _NODE_WEIGHTS * np.exp(exponents - exponents.max())
        return cls(values, weights / weights.sum())

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    @property
    def sd(self) -> float:
        return float(np.sqrt(self.weights @ (self.values - self.mean) ** 2))


@dataclass(frozen=True)
class GutenbergRichter:
    """The prior of Cremen and Galasso (2021), Eq 12, with their values as defaults."""

    b_value: float = 0.8
    lowest: float = 4.0
    highest: float = 7.5

    def posterior(self, estimate: float, sd: float) -> Magnitudes:
        """Bayes' rule for an unbiased estimate with a normal error.

        An exponential prior times a normal likelihood is a normal with its centre moved down.
        """
        centre = estimate - self.b_value * np.log(10) * sd**2
        return Magnitudes.normal(float(centre), sd, self.lowest, self.highest)


def magnitude_from_pd(
    pd_cm: Sequence[float], distances_km: Sequence[float], prior: GutenbergRichter
) -> Magnitudes:
    """Eq 17, from each station's peak P-wave displacement and epicentral distance.

    The printed exponent lacks a square on σ; this follows Eq B.2, which is Bayes' rule.
    """
    readings = np.array([pd_cm, distances_km], dtype=float)
    if readings.size == 0 or not (np.isfinite(readings) & (readings > 0)).all():
        raise InputError("a Pd reading or its distance is not above 0", "Leave that station out.")
    estimates = station_magnitudes(*readings)
    return prior.posterior(float(estimates.mean()), PD_MAGNITUDE_SD / len(estimates) ** 0.5)


def station_magnitudes(pd_cm: Floats, distances_km: Floats) -> Floats:
    """Eq 15, solved for the magnitude."""
    by_distance = _DISTANCE_SLOPE * np.log10(distances_km)
    return np.asarray(_PD_SLOPE * np.log10(pd_cm) + by_distance + _INTERCEPT)


def median_pd_cm(magnitude: float, distances_km: Floats) -> Floats:
    """Eq 15."""
    log_pd = (magnitude - _DISTANCE_SLOPE * np.log10(distances_km) - _INTERCEPT) / _PD_SLOPE
    return np.asarray(10**log_pd)
