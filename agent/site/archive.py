"""The `[archive]` section."""

from swaycast.agent.files.settings import Section


class ArchiveSettings(Section):
    quota_mb: float = 500.0
