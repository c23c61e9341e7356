"""Two-pole Butterworth sections at 100 Hz. scipy.signal is too heavy for the agent to import."""

import math

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.filters import run_sections
from swaycast.models.units import STEP_S

INTEGRATOR = np.array([STEP_S / 2, STEP_S / 2, 0.0, -1.0, 0.0])
"""The trapezoidal rule."""


def low_pass(corner_hz: float) -> Floats:
    warped = math.tan(math.pi * corner_hz * STEP_S)
    return _section(warped, warped**2 * np.array([1.0, 2.0, 1.0]))


def high_pass(corner_hz: float) -> Floats:
    return _section(math.tan(math.pi * corner_hz * STEP_S), np.array([1.0, -2.0, 1.0]))


def _section(warped: float, zeros: Floats) -> Floats:
    poles = [2 * (warped**2 - 1), 1 - math.sqrt(2) * warped + warped**2]
    return np.concatenate((zeros, poles)) / (1 + math.sqrt(2) * warped + warped**2)


def filtered(values: Floats, *sections: Floats) -> Floats:
    """`values` through the sections, which start at rest."""
    out = np.array(values, dtype=np.float64)
    run_sections(np.array(sections), np.zeros((len(sections), 2)), out)
    return out
