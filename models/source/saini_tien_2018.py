"""Magnitude, distance, duration and Arias intensity from 3 s of P wave.

Saini and Tien (2018), Structural Safety 73, 54–63, Section 3.4. The relations take centimetres and
seconds. The paper bounds nothing; the ranges here keep a noisy P wave within what earthquakes do.
"""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.pwave.periods import PWaveFeatures

MAGNITUDE_RANGE = (3.0, 8.5)
DISTANCE_RANGE_KM = (5.0, 300.0)

ARIAS = {
    "B": (2.071, -2.178, -8.492, 1.29),
    "C": (2.290, -1.245, -13.539, 1.23),
    "D": (2.155, -1.323, -11.920, 1.25),
    "E": (1.746, -1.585, -7.409, 0.82),
}
"""Eq 23: ln Ia (m/s, both horizontals) per unit of Mw and of ln R, its constant and its scatter."""

VARIABLES = 4


@dataclass(frozen=True)
class Draws:
    magnitude: Floats
    distance_km: Floats
    duration_s: Floats
    middle_s: Floats
    """From the onset to 45 % of the Arias intensity."""
    arias_m_s: Floats
    """In the stronger direction."""


def magnitudes(p_wave: PWaveFeatures) -> Floats:
    """Eqs 13–18, unbounded."""
    log_tau_c, log_tau_p = np.log10(p_wave.tau_c_s), np.log10(p_wave.tau_p_max_s)
    log_pa, log_pd = np.log10(100 * p_wave.pa_m_s2), np.log10(100 * p_wave.pd_m)
    return np.array(
        [
            (p_wave.tau_c_s + 7.76) / 1.56,
            (log_tau_c + 1.462) / 0.296,
            4.218 * log_tau_c + 6.1666,
            6.3 * log_tau_p + 7.1,
            7 * log_tau_p + 5.9,
            (0.36 * log_pa - 0.93 * log_pd - 5.495) / -0.615,
        ]
    )


def distance_km(magnitude: Floats, pd_m: float) -> Floats:
    """Eq 19, hypocentral, unbounded."""
    return np.asarray(10 ** ((magnitude - 4.748 - 1.371 * np.log10(100 * pd_m)) / 1.883))


def duration_s(magnitude: Floats, distance_km: Floats) -> Floats:
    """Eq 20: from 5 to 95 % of the Arias intensity."""
    return np.asarray(0.02 * np.exp(0.74 * magnitude) + 0.3 * distance_km)


def arias_m_s(magnitude: Floats, distance_km: Floats, site_class: str, error: Floats) -> Floats:
    """Eq 23 without its factor k, at `error` standard deviations from the median."""
    per_magnitude, per_distance, constant, scatter = ARIAS[site_class]
    logarithm = per_magnitude * magnitude + per_distance * np.log(distance_km) + constant
    return np.asarray(np.exp(logarithm + scatter * error))


def draw(p_wave: PWaveFeatures, site_class: str, normals: Floats) -> Draws:
    """One earthquake for each column of `normals`, which has VARIABLES rows."""
    six = np.clip(magnitudes(p_wave), *MAGNITUDE_RANGE)
    magnitude = np.clip(six.mean() + six.std(ddof=1) * normals[0], *MAGNITUDE_RANGE)
    distance = np.clip(distance_km(magnitude, p_wave.pd_m), *DISTANCE_RANGE_KM)
    duration = duration_s(magnitude, distance)
    # k is normal (0.6, 0.1) cut to 0.5–0.7; this curve has its range and standard deviation.
    share = 0.6 + 0.1 * np.tanh(0.77 * normals[1])
    # Section 3.5: the motion lasts three durations, divided by a normal factor (3, 0.5).
    middle = 3 * duration / np.maximum(3 + 0.5 * normals[2], 1.5)
    arias = share * arias_m_s(magnitude, distance, site_class, normals[3])
    return Draws(magnitude, distance, duration, middle, arias)
