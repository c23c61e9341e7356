"""The `[decision]` section."""

from swaycast.agent.files.settings import Section


class DecisionSettings(Section):
    """Actions to choose among."""
