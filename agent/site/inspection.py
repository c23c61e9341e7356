"""The `[inspection]` section."""

from swaycast.agent.files.settings import Section


class InspectionSettings(Section):
    drift_ratio: float = 0.005
