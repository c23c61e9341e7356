"""What a set of motions asks of a building."""

from dataclasses import dataclass

from swaycast.kernels.arrays import Floats, Integers


@dataclass(frozen=True)
class Demands:
    """Peaks, with a column for each motion."""

    floors: Integers
    """The floors watched, from 1 up: all of them, or a spread of them in a tall building."""
    roof_displacement_m: Floats
    drift_ratio: Floats
    """A row for each watched floor: the storey beneath it."""
    floor_acceleration_m_s2: Floats
    """A row for each watched floor."""
    pga_m_s2: Floats
