"""What the engine shows of each tenth of a second."""

from dataclasses import dataclass

from swaycast.kernels.arrays import Floats


@dataclass(frozen=True)
class Hop:
    """Ten samples at 100 Hz. The arrays are reused, so copy what you keep."""

    t_s: float
    sensor_m_s2: Floats
    """z, n and e, without offsets."""
    ground_m_s2: Floats
    """z, n and e. It trails the sensor by the separation's lag."""
    roof_displacement_m: Floats
    """n and e, with the same lag."""
    gap: bool = False
    """Samples are missing, and read as zero."""
