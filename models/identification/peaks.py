"""Fitting one resonance on a smooth background, by Whittle's likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from swaycast.kernels.arrays import Floats
from swaycast.models.identification.resonance import resonance

REACH = 2.0
"""A fit looks this factor to each side of its peak, which stays clear of the second mode."""
LEAST_DAMPING, MOST_DAMPING = 0.001, 0.3
TRIED_DAMPINGS = np.array([0.004, 0.015, 0.04, 0.1])
AMBIENT_FLOORS = np.array([0.3, 0.03, 0.002, 1e-5])
"""The sensor's noise over the peak's power. An earthquake leaves none to speak of."""
NO_FLOOR = 1e-5
SCORING_STEPS = 8


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    damping: float
    floor: float
    evidence: float
    """Log-likelihood gained over the background alone."""


class Neighbourhood:
    """The bands about one frequency. The background is a parabola on logarithmic axes."""

    def __init__(self, centre_hz: float, frequencies_hz: Floats, density: Floats, counts: Floats):
        """`counts` are the independent values in each band."""
        near = (np.abs(np.log(frequencies_hz / centre_hz)) < np.log(REACH)) & (counts > 0)
        self.centre_hz, self.near = centre_hz, near
        self._frequencies_hz, self._density = frequencies_hz[near], density[near]
        self._counts = counts[near]
        self._terms = np.vander(np.log(self._frequencies_hz / centre_hz), 3)
        root = np.sqrt(self._counts)
        self._smoother = self._terms @ np.linalg.pinv(self._terms * root[:, None]) * root
        self._plain_cost = float(self._costs(np.ones((1, near.sum())))[0])

    def rough_peak(self, floors: Floats) -> Peak:
        dampings, levels = (grid.ravel() for grid in np.meshgrid(TRIED_DAMPINGS, floors))
        costs = self._costs(self._shape(self.centre_hz, dampings[:, None], levels[:, None]))
        best = costs.argmin()
        return Peak(self.centre_hz, dampings[best], levels[best], self._plain_cost - costs[best])

    def refine(self, peak: Peak, has_floor: bool) -> Peak:
        def cost(logs: Floats) -> float:
            return float(self._costs(self._shape(*np.exp(logs))[None])[0])

        bounds = [
            (self.centre_hz / 1.15, self.centre_hz * 1.15),
            (LEAST_DAMPING, MOST_DAMPING),
            (NO_FLOOR, 3.0 if has_floor else NO_FLOOR),
        ]
        start = np.log([peak.frequency_hz, peak.damping, peak.floor])
        simplex = start + np.vstack([np.zeros(3), np.diag([0.01, 0.4, 0.7])])
        options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-2}
        best = minimize(cost, start, method="Nelder-Mead", bounds=np.log(bounds), options=options)
        frequency_hz, damping, floor = np.exp(best.x).tolist()
        return Peak(frequency_hz, damping, floor, self._plain_cost - float(best.fun))

    def fitted(self, peak: Peak) -> Floats:
        shape = self._shape(peak.frequency_hz, peak.damping, peak.floor)
        return np.asarray(self._with_background(shape[None])[0])

    def standard_errors(self, peak: Peak) -> tuple[float, float]:
        """Of the frequency and the damping, as shares, from Fisher's information."""
        at, step = np.array([peak.frequency_hz, peak.damping, peak.floor]), 1e-5
        slopes = [
            np.log(self._shape(*(at * (1 + step * unit))) / self._shape(*at)) / step
            for unit in np.eye(3 if peak.floor > 2 * NO_FLOOR else 2, 3)
        ]
        jacobian = np.column_stack([*slopes, self._terms])
        variances = np.diag(np.linalg.pinv(jacobian.T * self._counts @ jacobian))
        return float(np.sqrt(variances[0])), float(np.sqrt(variances[1]))

    def _shape(self, frequency_hz: float, damping: Floats | float, floor: Floats | float) -> Floats:
        return resonance(self._frequencies_hz / frequency_hz, damping) + floor

    def _with_background(self, shapes: Floats) -> Floats:
        """Fisher scoring of a gamma regression, for a row of shapes at once."""
        logs = np.log(self._density / shapes)
        background = logs @ self._smoother.T
        for _ in range(SCORING_STEPS):
            background += np.log(self._mean(np.exp(logs - background)))[:, None]
            background += np.clip(np.expm1(logs - background) @ self._smoother.T, -1, 1) * 0.7
        return np.asarray(shapes * np.exp(background))

    def _mean(self, rows: Floats) -> Floats:
        return np.asarray(rows @ self._counts / self._counts.sum())

    def _costs(self, shapes: Floats) -> Floats:
        model = self._with_background(shapes)
        return np.asarray((np.log(model) + self._density / model) @ self._counts)
