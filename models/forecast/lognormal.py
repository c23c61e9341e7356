"""The distribution of a peak (Saini and Tien 2018, Section 4.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from swaycast.kernels.arrays import Singles
from swaycast.kernels.moments import log_moments

Z95 = 1.6448536269514722
MEASURING_ERROR = 0.03
"""How far a peak that has already passed may be from what was measured, as a share."""


def _below(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2))


@dataclass(frozen=True)
class PeakDistribution:
    """The larger of what has been measured and a lognormal peak that is still to come."""

    mu: float
    sigma: float
    measured: float = 0.0

    @classmethod
    def fit(cls, peaks: Singles, count: int, measured: Sequence[float]) -> list[Self]:
        """One for each row of simulated peaks, of which the first `count` columns are used."""
        moments = np.empty((2, len(peaks)))
        log_moments(peaks, count, moments)
        return list(map(cls, *moments.tolist(), measured))

    def exceedance(self, threshold: float) -> float:
        return 1.0 if self.measured >= threshold else self.still_to_come(threshold)

    def still_to_come(self, level: float) -> float:
        """The chance of a later peak above `level`."""
        return _below((self.mu - math.log(max(level, 1e-15))) / self.sigma)

    @property
    def median(self) -> float:
        return max(math.exp(self.mu), self.measured)

    @property
    def mean(self) -> float:
        z = (math.log(max(self.measured, 1e-15)) - self.mu) / self.sigma
        tail = math.exp(self.mu + self.sigma**2 / 2) * _below(self.sigma - z)
        return self.measured * _below(z) + tail

    @property
    def p05(self) -> float:
        return max(math.exp(self.mu - Z95 * self.sigma), self.measured * (1 - MEASURING_ERROR))

    @property
    def p95(self) -> float:
        return max(math.exp(self.mu + Z95 * self.sigma), self.measured * (1 + MEASURING_ERROR))
