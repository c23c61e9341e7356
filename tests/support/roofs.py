"""Roof records of buildings whose properties are known."""

import numpy as np

from swaycast.agent.site.building import BuildingSettings
from swaycast.hil.physics.building import shake

RATE_HZ = 100


def building(period_s, damping=0.03, storeys=5, **more):
    keys = {"storeys": storeys, "height_m": 3.5 * storeys, "damping": damping}
    return BuildingSettings.model_validate(keys | {"period_s": period_s} | more)


def noise(duration_s, rms_m_s2=1e-4, seed=0):
    return np.random.default_rng(seed).normal(0, rms_m_s2, (round(duration_s * RATE_HZ), 3))


def ambient(settings, duration_s, sensor_noise_m_s2=1e-4, seed=0):
    """The roof under a faint white ground motion."""
    roof = shake(settings, noise(duration_s, 1e-3, seed), RATE_HZ, settings.storeys).sensor_m_s2
    return roof + noise(duration_s, sensor_noise_m_s2, seed + 1000)


def hum(duration_s, frequency_hz, amplitude_m_s2):
    times_s = np.arange(round(duration_s * RATE_HZ))[:, None] / RATE_HZ
    return amplitude_m_s2 * np.sin(2 * np.pi * frequency_hz * times_s + np.arange(3))
