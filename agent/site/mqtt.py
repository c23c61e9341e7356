"""The `[mqtt]` section."""

from swaycast.agent.files.settings import Section


class MqttSettings(Section):
    host: str = "127.0.0.1"
    port: int = 1883
