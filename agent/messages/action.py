"""The recommended action."""

from typing import Literal

from swaycast.agent.messages.base import EventMessage


class Action(EventMessage):
    type: Literal["action"] = "action"
    action: str
    """An action's name, or `none`."""
    time_left_s: float
    consequences: dict[str, dict[str, float]]
    """Expected value of each criterion, for each action."""
    scores: dict[str, float]
