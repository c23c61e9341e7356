"""The `[sensor]` section."""

from swaycast.agent.files.settings import Section


class SensorSettings(Section):
    source: str = "serial"
    port: str = "/dev/ttyUSB0"
    format: str = "csv"
    columns: tuple[str, ...] = ("z", "n", "e")
    rate_hz: float = 100.0
    units: str = "m/s2"
    floor: int | None = None
    """The roof when left out; 0 is the ground."""
    full_scale_m_s2: float | None = None
    """Readings this large are clipped."""
