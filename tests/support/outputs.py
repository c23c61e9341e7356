"""Sites and messages for testing what lies around the engine."""

import tomllib
from datetime import timedelta

from support.agent import site_text
from swaycast.agent.messages.earthquake import Alarm, Peaks, Summary, Trigger
from swaycast.agent.site.site import Site


def make_site(port=1883, **sections):
    return Site.model_validate(tomllib.loads(site_text(port, "/dev/ttyUSB0", **sections)))


def _common(clock, fields):
    return {"site": "hall-a", "time": clock.utc(), "event": "e1", "seq": 0, "t_s": 70.0} | fields


def trigger(clock, **fields):
    return Trigger(onset_s=69.9, **_common(clock, fields))


def alarm(clock, state="raised", name="lifts", life_s=5, **fields):
    expires = clock.utc() + timedelta(seconds=life_s)
    return Alarm(name=name, state=state, probability=0.9, expires=expires, **_common(clock, fields))


def summary(clock, **fields):
    measured = Peaks[float](
        roof_displacement_m=0.1, drift_ratio=0.004, floor_acceleration_m_s2=3.0, pga_m_s2=2.0
    )
    return Summary(measured=measured, **_common(clock, fields))
