"""How a building answers a force on one of its floors."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.units import RATE_HZ

HIGHEST_MODE_HZ = 45.0


def resonance(force: Floats, frequency_hz: float, damping: float) -> Floats:
    """An oscillator's acceleration under a force per unit mass, along the first axis."""
    from scipy.signal import lfilter

    warped = np.tan(np.pi * min(frequency_hz, HIGHEST_MODE_HZ) / RATE_HZ)
    poles = [
        1 + 2 * damping * warped + warped**2,
        2 * warped**2 - 2,
        1 - 2 * damping * warped + warped**2,
    ]
    return np.asarray(lfilter([1, -2, 1], poles, force, axis=0))


@dataclass(frozen=True)
class Host:
    """A uniform shear building with a sensor on its roof."""

    storeys: int
    period_s: float
    damping: float = 0.05

    def roof_acceleration(self, force: Floats, floor: int, modes: int = 6) -> Floats:
        """Under a horizontal force on `floor`, in arbitrary units."""
        total = np.zeros_like(force)
        waves = (2 * np.arange(min(modes, self.storeys)) + 1) * np.pi / (2 * self.storeys + 1)
        for wave in waves:
            frequency_hz = np.sin(wave / 2) / np.sin(waves[0] / 2) / self.period_s
            share = np.sin(wave * floor) * np.sin(wave * self.storeys)
            total += share * resonance(force, frequency_hz, self.damping)
        return total
