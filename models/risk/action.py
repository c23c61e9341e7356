"""Protective actions in a building."""

from collections.abc import Mapping
from dataclasses import dataclass, field

EVERY_COMPONENT = "components"
COLLAPSE = "collapse"


@dataclass(frozen=True)
class Action:
    name: str
    time_s: float = 0.0
    """The lead time that it needs. One that needs none is of use even once shaking has begun."""
    avoids: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Shares of loss avoided, by criterion, under a component's name or one of the two above."""
    false_alarm: Mapping[str, float] = field(default_factory=dict)
    """Its losses when nothing is damaged."""
    always: Mapping[str, float] = field(default_factory=dict)
    """Its losses whatever happens."""

    def remaining(self, source: str, criterion: str) -> float:
        """The α of Cremen and Galasso (2021) for one component, or for collapse."""
        general = {} if source == COLLAPSE else self.avoids.get(EVERY_COMPONENT, {})
        return 1 - self.avoids.get(source, {}).get(criterion, general.get(criterion, 0.0))

    def fits(self, lead_time_s: float) -> bool:
        return self.time_s <= max(lead_time_s, 0.0)
