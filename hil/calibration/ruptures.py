"""Earthquakes that the catalog lacks, made from those that it has."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.units import RATE_HZ

QUIET_S = 10
"""Before the P wave."""
SMALLEST_ENLARGED, LARGEST_MAGNITUDE = 5.0, 8.4
STRONGEST_PGA_M_S2 = 12.0


@dataclass(frozen=True)
class Motion:
    ground_m_s2: Floats
    """With its P wave at QUIET_S."""
    magnitude: float
    distance_km: float


def turned(motion: Motion, angle: float) -> Motion:
    cos, sin = np.cos(angle), np.sin(angle)
    ground = motion.ground_m_s2 @ np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
    return Motion(ground, motion.magnitude, motion.distance_km)


def rescaled(motion: Motion, up: int, down: int) -> Motion:
    """The self-similar earthquake (Aki 1967) with all lengths and times scaled by up ÷ down.

    At one stress drop, its moment grows as the cube of that, and its acceleration as the inverse.
    """
    from scipy.signal import resample_poly

    scale = up / down
    ground = resample_poly(motion.ground_m_s2, up, down) / scale
    excess = round((scale - 1) * QUIET_S * RATE_HZ)
    ground = np.pad(ground, ((max(-excess, 0), 0), (0, 0)), "reflect")[max(excess, 0) :]
    return Motion(ground, motion.magnitude + 2 * np.log10(scale), motion.distance_km * scale)


def enlarged(motion: Motion, gain: float, random: np.random.Generator) -> Motion | None:
    """A rupture that begins as this one did and grows by `gain` in Mw, if that is a likely one.

    The record is an empirical Green's function (Hartzell 1978). A fault n times as long has n²
    patches, each of which slips n times as far and as long (Irikura 1986).
    """
    from scipy.signal import fftconvolve

    magnitude, n = motion.magnitude + gain, 10 ** (gain / 2)
    if motion.magnitude < SMALLEST_ENLARGED or magnitude > LARGEST_MAGNITUDE:
        return None
    # About 4 s at Mw 6, and in proportion to the cube root of the moment.
    duration = 4 * RATE_HZ * 10 ** ((magnitude - 6) / 2) * random.lognormal(0, 0.3)
    delays = np.r_[0, duration * random.beta(2.5, 2.5, int(n**2))].astype(int)
    sizes = np.r_[random.uniform(0.3, 1), random.lognormal(-0.1, 0.4, int(n**2))]
    rise = max(int(0.15 * duration), 10)
    slip = np.exp(-np.arange(3 * rise) / rise)
    slip *= (n - 1) / slip.sum()
    slip[0] += 1
    patch = motion.ground_m_s2[: 80 * RATE_HZ]
    fade = np.minimum(np.arange(len(patch))[::-1] / (3 * RATE_HZ), 1)[:, None]
    source = np.convolve(np.bincount(delays, sizes), slip)
    ground = fftconvolve(patch * fade, source[:, None], axes=0)
    quiet = round((QUIET_S - 0.5) * RATE_HZ)
    ground[:quiet] = patch[:quiet] * sizes[0]
    likely = np.abs(ground).max() <= STRONGEST_PGA_M_S2
    return Motion(ground, magnitude, motion.distance_km) if likely else None
