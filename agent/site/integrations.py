"""The `[integrations]` section."""

from swaycast.agent.files.settings import Section


class IntegrationSettings(Section):
    home_assistant: bool = False
    cap: bool = False
