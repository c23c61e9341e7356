"""Things that shaking damages, and what their damage costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.risk.fragility import Fragility

WholeDemand = Literal["peak_drift_ratio", "pga_g", "sa_g"]
Demand = Literal["drift_ratio", "floor_acceleration_g", WholeDemand]
STOREY_DEMANDS = ("drift_ratio", "floor_acceleration_g")


@dataclass(frozen=True)
class UnitLoss:
    """The loss from one unit in each damage state, which falls as more need repair."""

    few: tuple[float, ...]
    many: tuple[float, ...]
    quantities: tuple[float, ...] = (1.0, 2.0)
    """`few` holds up to the first number of damaged units, and `many` from the second."""

    def scaled(self, factor: float) -> "UnitLoss":
        few, many = (tuple(factor * loss for loss in side) for side in (self.few, self.many))
        return UnitLoss(few, many, self.quantities)

    def total(self, damaged: Floats) -> Floats:
        """For expected numbers of units, a row for each damage state."""
        bulk = np.interp(damaged.sum(axis=0), self.quantities, (0.0, 1.0))
        few, many = np.array([self.few, self.many]) @ damaged
        return np.asarray((1 - bulk) * few + bulk * many)


@dataclass(frozen=True)
class Component:
    """Like units on some storeys, as in FEMA P-58, or one building-level fragility."""

    name: str
    demand: Demand
    fragility: Fragility
    losses: tuple[Mapping[str, UnitLoss], ...]
    """By criterion, from each cause of loss."""
    quantity: float = 1.0
    """On each of its storeys. Whole units fail independently of each other."""
    storeys: tuple[int, ...] | None = None
    """Counted from 1; all when None."""
    overhead: bool = False
    """Feels the floor above its storey rather than the one below."""


@dataclass(frozen=True)
class Collapse:
    demand: WholeDemand
    fragility: Fragility
    losses: Mapping[str, float]
    """They take the place of all components' losses."""
