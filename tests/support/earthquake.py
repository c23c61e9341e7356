"""A clear-cut earthquake, as the roof of the test site feels it."""

from functools import cache

import numpy as np

from support.agent import RATE_HZ
from support.outputs import make_site
from swaycast.hil.demo.record import demo_record
from swaycast.hil.physics.building import shake

ONSET_S = 22.5


@cache
def _shaking():
    return shake(make_site().building, demo_record().acceleration_m_s2, RATE_HZ, floor=10)


def roof_m_s2(until_s=110):
    """The shipped Ridgecrest record through the building, without gravity or noise."""
    return _shaking().sensor_m_s2[: round(until_s * RATE_HZ)].copy()


def crossing_s(threshold_m=0.015):
    return np.argmax(np.abs(_shaking().roof_displacement_m).max(axis=1) > threshold_m) / RATE_HZ
