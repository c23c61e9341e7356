"""The earthquake and the shaking still to come, as learnt from real records.

The targets are jointly normal. Amplitudes are log₁₀ of SI values in the stronger horizontal
direction, and times are log₁₀ of seconds from now, plus TIME_OFFSET_S.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.discrimination import features as discriminant
from swaycast.models.mlp import Mlp
from swaycast.models.motion.banded import PERIODS_S
from swaycast.models.pwave import band_features

SPECTRUM = slice(len(PERIODS_S) + 1)
"""Pseudo-acceleration at each of PERIODS_S, then the peak acceleration."""
ROOT_ARIAS, MAGNITUDE, DISTANCE, EARLY, MIDDLE, DURATION = range(SPECTRUM.stop, SPECTRUM.stop + 6)
"""√Ia of the whole earthquake; Mw times MAGNITUDE_SCALE; hypocentral km; the times to 5 and 45 %
of the energy still to come; and the time from 5 to 95 % of it."""
TARGETS = DURATION + 1
AMPLITUDES = slice(ROOT_ARIAS + 1)
MAGNITUDE_SCALE = 0.4
TIME_OFFSET_S = 0.5
FACTORS = 7
REGIONAL_TERMS = 4
PRIOR_LEVELS = np.linspace(-8, 3, 45)
"""log₁₀ of pseudo-accelerations in m/s²."""


@dataclass(frozen=True)
class CalibratedModel:
    fitted_to: dict[str, Any]
    mean: Mlp
    """Band features → the targets, with the amplitudes relative to their level."""
    ln_std: Mlp
    """Band features → the natural logarithm of each target's standard deviation."""
    factors: Floats
    """The targets' correlation is this times its transpose."""
    earthquake_logit: Mlp
    regional: Floats
    """`regional_terms` → the spectrum, √Ia and the duration, as rows of the targets."""
    regional_spread: Floats
    ln_catalog_density: Floats
    """How common each of PRIOR_LEVELS was among the examples, for each of PERIODS_S."""
    features: tuple[str, ...] = band_features.NAMES
    discriminant_features: tuple[str, ...] = discriminant.NAMES
    """The names of what the networks read, in their order."""
    shortest_window_s: float = 0.3
    """Of signal that a forecast may rest on."""
    sway_share: float = 0.5
    """The spectrum includes the ringing that has begun, so simulations that started from the whole
    present sway would count it twice. Chosen from 0, 0.5 and 1, without the held-out fold."""

    @cached_property
    def _columns(self) -> tuple[Integers, Integers]:
        return (
            np.array([band_features.NAMES.index(name) for name in self.features]),
            np.array([discriminant.NAMES.index(name) for name in self.discriminant_features]),
        )

    def is_consistent(self) -> bool:
        return (
            self.mean.has_shape(len(self.features), TARGETS)
            and self.ln_std.has_shape(len(self.features), TARGETS)
            and self.earthquake_logit.has_shape(len(self.discriminant_features), 1)
            and self.factors.shape == (TARGETS, FACTORS)
            and self.regional.shape == (TARGETS, REGIONAL_TERMS)
            and self.regional_spread.shape == (TARGETS,)
            and self.ln_catalog_density.shape == (len(PERIODS_S), len(PRIOR_LEVELS))
        )

    def estimate(self, features: Floats) -> tuple[Floats, Floats]:
        """Each target's mean and standard deviation, for one row of features or many."""
        inputs = features.take(self._columns[0], axis=-1)
        mean = self.mean(inputs)
        mean[..., AMPLITUDES] += features[..., band_features.LEVEL, None]
        return mean, np.exp(self.ln_std(inputs))

    def logit(self, discriminant_features: Floats) -> float:
        """The log odds that a signal is an earthquake's."""
        return float(self.earthquake_logit(discriminant_features.take(self._columns[1]))[0])


def regional_terms(magnitude: Floats, distance_km: Floats) -> Floats:
    """The form of a plain ground-motion model: a row for each term."""
    excess = np.clip(magnitude, 3.0, 8.5) - 6
    return np.array([np.ones_like(excess), excess, excess**2, np.log10(np.hypot(distance_km, 6))])
