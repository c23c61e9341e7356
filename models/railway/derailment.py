"""The chance of derailment at a spectral displacement (Ozer et al., Eqs 7 and 24–27)."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import ndtr

from swaycast.kernels.arrays import Floats
from swaycast.models.railway.cloud import DemandModel
from swaycast.models.units import GRAVITY_M_S2

Levels = tuple[float, float, float]
"""At yield, moderate damage and collapse."""

DERAILS_AT_LEVEL: Levels = (0.25, 0.5, 1.0)
"""Eq 26."""

LONGITUDINAL_SHARE = 0.5
"""Eq 25."""


class Derailment(NamedTuple):
    transient: Floats
    """By the shaking alone: permanent derailment governs where both would occur (Eq 27)."""
    permanent: Floats
    collapse: Floats


class Fragility(Protocol):
    def at(self, sd_m: Floats) -> Derailment: ...


@dataclass(frozen=True)
class CloudFragility:
    """From a demand model and the bridge's limits."""

    demands: DemandModel
    transverse_limits_m: Levels
    longitudinal_limits_m: Levels
    acceleration_limit_m_s2: float = 0.3 * GRAVITY_M_S2
    displacement_limit_m: float = 0.07
    derails_at_level: Levels = DERAILS_AT_LEVEL

    def at(self, sd_m: Floats) -> Derailment:
        scatter = self.demands.scatter().T * self.demands.scales[:, None]
        exponents = self.demands.exponents[:, None]
        chances = [self._chances(scatter * one_m**exponents) for one_m in sd_m]
        return Derailment(*np.array(chances).T)

    def _chances(self, demands: Floats) -> tuple[float, float, float]:
        acceleration, displacement, transverse, longitudinal = demands
        shaken_off = (acceleration >= self.acceleration_limit_m_s2) & (
            displacement >= self.displacement_limit_m
        )
        reached = [
            transverse / across_m + LONGITUDINAL_SHARE * longitudinal / along_m > 1
            for across_m, along_m in zip(
                self.transverse_limits_m, self.longitudinal_limits_m, strict=True
            )
        ]
        permanent = np.diff(self.derails_at_level, prepend=0) @ np.array(reached)
        return (shaken_off * (1 - permanent)).mean(), permanent.mean(), reached[-1].mean()


@dataclass(frozen=True)
class LognormalFragility:
    """Curves given outright. At one Sd, the two kinds of derailment are independent."""

    transient_median_m: float
    transient_beta: float
    damage_medians_m: Levels
    damage_beta: float
    derails_at_level: Levels = DERAILS_AT_LEVEL

    def at(self, sd_m: Floats) -> Derailment:
        shaken_off = ndtr(np.log(sd_m / self.transient_median_m) / self.transient_beta)
        reached = ndtr(np.log(sd_m[:, None] / self.damage_medians_m) / self.damage_beta)
        permanent = reached @ np.diff(self.derails_at_level, prepend=0)
        return Derailment(shaken_off * (1 - permanent), permanent, reached[:, -1])
