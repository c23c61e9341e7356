"""What the ground has done since an onset, and the features that are learnt from."""

from dataclasses import dataclass

from swaycast.kernels.arrays import Floats


@dataclass(frozen=True)
class Evidence:
    powers: Floats
    """From `Bands`, for each hop since the onset."""
    background: Floats
    """The same, before the onset."""
    window_s: float
    lag_s: float
    """By which the horizontals trail."""
