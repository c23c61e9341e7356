"""The `[region]` section."""

from swaycast.agent.files.settings import Section


class RegionSettings(Section):
    """Opting in to regional estimates."""
