"""The `[relays]` section."""

from swaycast.agent.files.settings import Section


class RelaySettings(Section):
    heartbeat_pin: int | None = None
