"""What a building, a town and a bridge have in common: consequences for each action."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.hazard.ground_motion import GroundMotionModel
from swaycast.models.hazard.shaking import Shaking

NO_ACTION = "none"


@dataclass(frozen=True)
class ConsequenceMatrix:
    """Expected losses (Cremen and Galasso 2021, Table 1). Less is better in every column."""

    actions: tuple[str, ...]
    """`NO_ACTION` first, then the actions that fit in the lead time."""
    criteria: tuple[str, ...]
    values: Floats
    """A row for each action and a column for each criterion."""

    def __post_init__(self) -> None:
        if self.actions[0] != NO_ACTION:
            raise ValueError(f"the first action must be {NO_ACTION!r}")
        if self.values.shape != (len(self.actions), len(self.criteria)):
            raise ValueError("values need a row for each action and a column for each criterion")
        for row, column in np.argwhere(~(np.isfinite(self.values) & (self.values >= 0))):
            raise InputError(
                f"{self.criteria[column]} of action {self.actions[row]!r} comes to "
                f"{self.values[row, column]}, which cannot be compared",
                "Check the losses and quantities behind it.",
            )

    def as_dict(self) -> dict[str, dict[str, float]]:
        return {
            action: dict(zip(self.criteria, row, strict=True))
            for action, row in zip(self.actions, self.values.tolist(), strict=True)
        }


class Asset(Protocol):
    """Anything that a warning can protect."""

    @property
    def criteria(self) -> tuple[str, ...]:
        """The columns of its matrices."""

    @property
    def ground(self) -> GroundMotionModel:
        """The model of shaking at its site."""

    def consequences(self, shaking: Shaking, lead_time_s: float) -> ConsequenceMatrix:
        """Lead time runs from the decision to the S wave, and is negative once that has come."""
