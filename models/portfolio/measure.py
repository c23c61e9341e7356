"""The intensity measures that a portfolio's fragilities use."""

from functools import cache

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.hazard.ground_motion import GroundMotionModel, Lognormal, correlation
from swaycast.models.hazard.shaking import Earthquake, Shaking


def predict_measure(
    ground: GroundMotionModel, shaking: Shaking, distances_km: Floats, periods_s: tuple[float, ...]
) -> Lognormal:
    """The geometric mean of Sa over periods; a row for each distance, a column for each magnitude.

    An intensity that is given outright holds at every distance.
    """
    if isinstance(shaking, Earthquake):
        magnitudes = shaking.magnitudes.values
        each = np.array([ground.predict(magnitudes, distances_km[:, None], t) for t in periods_s])
    else:
        given = np.array([shaking.motion(ground, t)[1:] for t in periods_s])
        each = np.repeat(given[:, :, None], len(distances_km), axis=2)
    ln_medians, sigmas = each[:, 0], each[:, 1]
    variance = np.einsum("ij,i...,j...->...", _correlations(periods_s), sigmas, sigmas)
    return Lognormal(ln_medians.mean(axis=0), np.sqrt(variance) / len(periods_s))


@cache
def _correlations(periods_s: tuple[float, ...]) -> Floats:
    return np.array([[1.0 if a == b else correlation(a, b) for a in periods_s] for b in periods_s])
