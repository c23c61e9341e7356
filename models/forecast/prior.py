"""Bayes' rule: from the catalog's prior for the size of a peak to the site's.

A catalog holds about as many strong records as weak ones. At a site, peaks above x come at a rate
in proportion to x⁻ᵏ, so that weak shaking is the likelier cause of any P wave.
"""

import math

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.forecast import model as source
from swaycast.models.motion.banded import PERIODS_S

_Z = np.linspace(-6, 4, 101)
"""Standard deviations from the catalog's median."""
_MATCHED = np.array([0.5, 0.8413])
"""The posterior's quantiles that its lognormal keeps: alarms depend on the upper half."""


class SitePrior:
    """For the spectrum at the building's period. All else follows through its correlation."""

    def __init__(self, model: source.CalibratedModel, period_s: float, hazard_slope: float) -> None:
        rows = np.arange(len(PERIODS_S))
        place = np.interp(math.log(period_s), np.log(PERIODS_S), rows)
        self._shares = np.maximum(1 - np.abs(rows - place), 0)
        ln_site = -hazard_slope * math.log(10) * source.PRIOR_LEVELS
        self._ln_ratio = ln_site - self._shares @ model.ln_catalog_density

    def at_period(self, targets: Floats) -> Floats:
        """The spectrum at the building's period, given a row for each target."""
        return self._shares @ targets[: len(PERIODS_S)]

    def posterior(self, mean: float, sd: float, so_far_m_s2: float) -> tuple[float, float]:
        """The site's median and spread of what is to come, from the catalog's, in log₁₀."""
        levels = mean + sd * _Z
        peaks = np.maximum(levels, math.log10(so_far_m_s2 + 1e-12))
        ln_ratio = np.interp(peaks, source.PRIOR_LEVELS, self._ln_ratio)
        density = np.exp(ln_ratio - ln_ratio.max() - _Z**2 / 2)
        below = (np.cumsum(density) - density / 2) / density.sum()
        median, upper = np.interp(_MATCHED, below, levels)
        return median, upper - median

    def apply(self, draws: Floats, so_far_m_s2: float, scatter: float) -> Floats:
        """`draws` has a row for each target and a column for each motion.

        The peak is the larger of `so_far_m_s2`, a pseudo-acceleration, and what is to come.
        `scatter` is the log₁₀ scatter that simulating will add to the draws.
        """
        pivot = self.at_period(draws)
        mean = pivot.mean()
        errors = pivot - mean
        variance = errors @ errors / len(errors)
        median, sd = self.posterior(mean, math.sqrt(variance + scatter**2), so_far_m_s2)
        stretch = math.sqrt(max(sd**2 - scatter**2, variance / 16) / variance)
        regression = draws @ errors / (errors @ errors)
        return draws + np.outer(regression, median - mean + (stretch - 1) * errors)
