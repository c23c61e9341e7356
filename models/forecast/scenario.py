"""What a forecasting method hands to the building."""

from dataclasses import dataclass

from swaycast.kernels.arrays import Floats
from swaycast.models.motion.motions import Motions


@dataclass(frozen=True)
class Scenarios:
    """Equally likely earthquakes, one for each motion."""

    magnitude: Floats
    distance_km: Floats
    arias_m_s: Floats
    time_to_strong_shaking_s: Floats
    ground_m_s2: Motions
    """From now on."""
    window_s: float | None = None
    """The length of signal that they rest on, unless it is all since the onset."""
    magnitude_shift: float = 0.0
    """How far the site's prior has moved the mean magnitude."""
    sway_share: float = 1.0
    """Of the building's present sway, the part that the motions do not already stand for."""
