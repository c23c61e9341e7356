"""From errors in magnitude and distance to the error in predicted shaking (Grasso et al. 2005)."""

from collections.abc import Callable
from dataclasses import dataclass
from math import hypot, log
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats

# Cua and Heaton's model for rock, Eq 56: log10 PGA in cm/s² = aM − bR − d·log10 R + e.
_A, _B, _D, _E = 0.779, 2.55e-3, 1.352, -0.645
CUA_HEATON_SD_LOG10 = 0.243
RADIUS_KM = 100.0
_MAGNITUDES = (4.0, 7.5)


class Normal(NamedTuple):
    mean: float
    sd: float


@dataclass(frozen=True)
class Errors:
    """Each is the truth less the estimate, and they are independent."""

    magnitude: Normal
    ln_distance: Normal
    model: Normal


def analytic_error(errors: Errors, per_magnitude: float, per_ln_distance: float) -> Normal:
    """Eqs 8–9, for a model with these slopes (Eq 5)."""
    terms = (
        (per_magnitude, errors.magnitude),
        (per_ln_distance, errors.ln_distance),
        (1.0, errors.model),
    )
    return Normal(
        sum(slope * error.mean for slope, error in terms),
        hypot(*(slope * error.sd for slope, error in terms)),
    )


def simulated_error(
    errors: Errors, model: Callable[[Floats, Floats], Floats], draws: int = 200_000
) -> Normal:
    """The Appendix's Monte Carlo, for any model of magnitude and distance in km.

    Magnitudes follow Gutenberg–Richter with b = 1 (Eq 63); epicentres fill a circle (Eq 65).
    """
    random = np.random.default_rng(2005)
    smallest, largest = (10.0**-magnitude for magnitude in _MAGNITUDES)
    magnitudes = -np.log10(random.uniform(largest, smallest, draws))
    distances_km = RADIUS_KM * np.sqrt(1 - random.random(draws))
    predicted = model(
        magnitudes - random.normal(*errors.magnitude, draws),
        distances_km * np.exp(-random.normal(*errors.ln_distance, draws)),
    )
    misses = model(magnitudes, distances_km) + random.normal(*errors.model, draws) - predicted
    return Normal(float(misses.mean()), float(misses.std()))


def cua_heaton(magnitudes: Floats, distances_km: Floats) -> Floats:
    """Eq 56 without its near-source term C(M), which the report does not give."""
    return np.asarray(_A * magnitudes - _B * distances_km - _D * np.log10(distances_km) + _E)


def cua_heaton_slopes(distance_km: float = 2 / 3 * RADIUS_KM) -> tuple[float, float]:
    """By magnitude and by ln distance; by default at the circle's mean distance."""
    return _A, -_B * distance_km - _D / log(10)
