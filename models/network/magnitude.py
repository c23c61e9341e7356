"""One magnitude distribution from several stations' own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

SHARED_VARIANCE = 0.5
"""The share of a station's error variance that all stations have in common. An assumption.

They use one prior and see one source, so their distributions must not be multiplied.
"""

SMALLEST_SD = 0.3
"""No single station knows better, whatever it says."""


class Magnitude(NamedTuple):
    mean: float
    sd: float


def combine(stations: Sequence[Magnitude]) -> Magnitude:
    """A precision-weighted mean of equally correlated estimates.

    The largest magnitude and the largest weight count only as much as the second largest, so
    that no one station lifts the mean above what another has seen. From three stations on, the
    smallest is treated alike.
    """
    means = np.array([station.mean for station in stations])
    ordered = np.sort(means)
    means = np.clip(means, ordered[1] if len(means) > 2 else ordered[0], ordered[-2:][0])
    precisions = 1 / np.maximum([station.sd for station in stations], SMALLEST_SD) ** 2
    capped = np.minimum(precisions, np.sort(precisions)[-2]) if len(means) > 2 else precisions
    weights = capped / capped.sum()
    errors = weights / np.sqrt(capped)
    variance = SHARED_VARIANCE * errors.sum() ** 2 + (1 - SHARED_VARIANCE) * (errors**2).sum()
    return Magnitude(float(weights @ means), float(np.sqrt(variance)))
