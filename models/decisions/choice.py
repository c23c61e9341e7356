"""From a consequence matrix and an owner's preferences to an action."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from swaycast.models.decisions.asset import ConsequenceMatrix
from swaycast.models.decisions.topsis import closeness
from swaycast.models.decisions.utility import utility

Method = Literal["topsis", "utility"]

DEFAULT_FLOOR = 0.001
TIE = 1e-9


@dataclass(frozen=True)
class Criterion:
    name: str
    weight: float
    """The weights of one set of preferences sum to 1."""
    floor: float = DEFAULT_FLOOR
    """The smallest loss that matters, in the criterion's unit."""
    risk_aversion: float = 0.0


@dataclass(frozen=True)
class Preferences:
    criteria: tuple[Criterion, ...]
    """Any of an asset's criteria, in any order."""
    method: Method = "topsis"
    interaction: float = 0.0

    @property
    def weights(self) -> dict[str, float]:
        return {criterion.name: criterion.weight for criterion in self.criteria}


@dataclass(frozen=True)
class Decision:
    action: str
    matrix: ConsequenceMatrix
    scores: dict[str, float]
    """From 0 to 1 for each action; higher is better."""


def decide(matrix: ConsequenceMatrix, preferences: Preferences) -> Decision:
    """The action with the best score. A tie goes to the earliest row, so to no action."""
    criteria = preferences.criteria
    losses = matrix.values[:, [matrix.criteria.index(criterion.name) for criterion in criteria]]
    weights, floors, aversions = np.array(
        [(criterion.weight, criterion.floor, criterion.risk_aversion) for criterion in criteria],
        dtype=float,
    ).T
    if preferences.method == "topsis":
        scores = closeness(losses, weights, floors)
    else:
        scores = utility(losses, weights, floors, aversions, preferences.interaction)
    if not np.isfinite(scores).all():
        raise FloatingPointError(f"the scores {scores} cannot be compared")
    best = int(np.argmax(scores >= scores.max() - TIE))
    named = dict(zip(matrix.actions, scores.tolist(), strict=True))
    return Decision(matrix.actions[best], matrix, named)
