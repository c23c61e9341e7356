"""Motions and sites for tests of the engine."""

from datetime import UTC, datetime
from functools import cache

import numpy as np

from swaycast.agent.engine.engine import Engine
from swaycast.agent.site.site import Site
from swaycast.hil.demo.record import demo_record
from swaycast.hil.physics.building import shake

START = datetime(2026, 1, 1, tzinfo=UTC)
P_S = 22.5
"""When the P wave of the shipped record arrives."""
MID = {"storeys": 10, "height_m": 35.0, "period_s": 1.0, "vertical_period_s": 0.1}
LIFTS = {"name": "lifts", "quantity": "roof_displacement_m", "threshold": 0.015}

SITE_FILE = """
[site]
id = "hall-a"
[building]
storeys = 10
height_m = 35.0
period_s = 1.0
vertical_period_s = 0.1
[[alarm]]
name = "lifts"
quantity = "roof_displacement_m"
threshold = 0.015
"""


def make_site(**sections):
    return Site.model_validate({"site": {"id": "a"}, "building": MID, "alarm": [LIFTS], **sections})


@cache
def ridgecrest():
    """The shipped ground motion's main shock, tapered to rest."""
    ground = demo_record().acceleration_m_s2[:6500]
    ground = ground - ground[:2000].mean(axis=0)
    ground[-1000:] *= np.linspace(1, 0, 1000)[:, None]
    ground.flags.writeable = False
    return ground


def strong_part(seconds=20):
    return ridgecrest()[2700 : 2700 + 100 * seconds, 1].copy()


def quiet(seconds):
    return np.zeros((round(100 * seconds), 3))


def shaken(site, ground):
    return shake(site.building, ground, 100, site.sensor_floor)


def as_read(sensor_m_s2, noise_m_s2=0.0005):
    """With gravity, offsets and noise."""
    noise = noise_m_s2 * np.random.default_rng(1).standard_normal(sensor_m_s2.shape)
    return sensor_m_s2 + noise + [9.31, -0.86, 0.64]


def run_engine(site, samples, rate_hz=100, chunk=1000):
    engine = Engine(site, rate_hz, START)
    pieces = (samples[start : start + chunk] for start in range(0, len(samples), chunk))
    return [message for piece in pieces for message in engine.feed(piece)] + engine.finish()


def of_type(messages, kind, **fields):
    return [
        message
        for message in messages
        if message.type == kind and all(getattr(message, k) == v for k, v in fields.items())
    ]
