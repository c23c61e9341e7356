"""The elastic response spectrum of a ground motion."""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.lanes import table
from swaycast.models.structure.building import uniform_frame
from swaycast.models.structure.response import Ensemble
from swaycast.models.units import RATE_HZ


def pseudo_acceleration_m_s2(ground_m_s2: Floats, periods_s: Floats, damping: float) -> Floats:
    """Each oscillator's peak displacement times its ω², under one motion at 100 Hz."""
    one_second = uniform_frame(1, 1.0, 1.0, damping)
    ensemble = Ensemble(one_second, len(periods_s), np.array([periods_s**-2, 1 / periods_s]))
    # A long oscillator can peak after the motion has ended.
    motion = np.pad(ground_m_s2, (0, round(periods_s.max() * RATE_HZ)))
    ensemble.advance(table(len(motion), len(periods_s), motion[:, None]))
    return ensemble.demands().roof_displacement_m * (2 * np.pi / periods_s) ** 2
