"""A sound sensor."""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.units import GRAVITY_M_S2


def with_gravity_and_noise(
    motion_m_s2: Floats, noise_m_s2: float, random: np.random.Generator
) -> Floats:
    """For rows of z, n and e. The noise is white, and `noise_m_s2` is its RMS."""
    return motion_m_s2 + random.normal((GRAVITY_M_S2, 0, 0), noise_m_s2, motion_m_s2.shape)
