"""The P wave's periods and peaks (Saini and Tien 2018, Section 3.3)."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.signal.butterworth import INTEGRATOR, filtered, high_pass, low_pass
from swaycast.models.units import RATE_HZ, STEP_S

WINDOW_S = 3
HIGH_PASS = high_pass(0.075)
SMOOTHING = np.array([1.0, 0.0, 0.0, -0.99, 0.0])
"""Eqs 11–12, with α = 0.99."""
TAU_P_START = round(0.05 * RATE_HZ)
CLEAR_SIGNAL_RATIO = 3.0
TINY = 1e-30


@dataclass(frozen=True)
class PWaveFeatures:
    tau_c_s: float
    tau_p_max_s: float
    pd_m: float
    pa_m_s2: float
    poor_signal: bool
    """Pd is less than three times what the noise just before the onset gave."""
    crossing_rate_hz: tuple[float, float]
    """Zero up-crossings per second at the onset, and their change per second (Section 3.5)."""


def measure_p_wave(vertical_m_s2: Floats, before_m_s2: Floats) -> PWaveFeatures:
    """From the vertical ground acceleration after the onset, and as long a stretch before it."""
    acceleration, velocity, displacement = _integrate(vertical_m_s2)
    pd_m = float(np.abs(displacement).max()) + TINY
    # Eqs 7 and 9.
    tau_c_s = (
        2 * np.pi * np.sqrt((displacement @ displacement + TINY) / (velocity @ velocity + TINY))
    )
    # Eqs 10–12. The sums start at the onset; their first few ratios are passed over.
    squares = filtered(velocity**2, SMOOTHING), filtered(acceleration**2, SMOOTHING)
    tau_p_s = 2 * np.pi * np.sqrt((squares[0] + TINY) / (squares[1] + TINY))
    return PWaveFeatures(
        tau_c_s=float(tau_c_s),
        tau_p_max_s=float(tau_p_s[TAU_P_START:].max()),
        pd_m=pd_m,
        pa_m_s2=float(np.abs(acceleration).max()) + TINY,
        poor_signal=bool(pd_m < CLEAR_SIGNAL_RATIO * np.abs(_integrate(before_m_s2)[2]).max()),
        crossing_rate_hz=_crossing_rate(acceleration),
    )


def _integrate(vertical_m_s2: Floats) -> tuple[Floats, Floats, Floats]:
    acceleration = filtered(vertical_m_s2, HIGH_PASS)
    velocity = filtered(acceleration, INTEGRATOR)
    return acceleration, velocity, filtered(velocity, INTEGRATOR, HIGH_PASS)


def _crossing_rate(acceleration: Floats) -> tuple[float, float]:
    """The slope of a parabola through the running count of up-crossings."""
    # Without the low-pass, a weak signal would count its sensor's noise.
    smooth = filtered(acceleration, low_pass(20.0))
    count = np.cumsum((smooth[:-1] < 0) & (smooth[1:] >= 0))
    powers = np.vander(np.arange(len(count)) * STEP_S, 3)
    curvature, slope, _ = np.linalg.solve(powers.T @ powers, powers.T @ count)
    return float(slope), float(2 * curvature)
