"""Can each alarm be raised by an earthquake, and not by the sensor's noise?"""

import math
from collections.abc import Iterator

import numpy as np

from swaycast.agent.engine.frontend import FrontEnd
from swaycast.agent.site.alarm import AlarmSettings
from swaycast.agent.site.site import Site
from swaycast.agent.site.structure import building_model
from swaycast.agent.tools.check.finding import Finding
from swaycast.models.structure.demands import QUANTITIES
from swaycast.models.units import GRAVITY_M_S2, HOP, HOPS_PER_S, RATE_HZ

BEST_NOISE_M_S2 = 0.0005
"""Stands for a sensor that could not be heard."""
SETTLING_S, TRIAL_S = 15, 30
LEAST_MARGIN, GOOD_MARGIN = 2.0, 5.0
"""Over the noise's peak. An alarm clears only once the motion is under half its threshold."""

DRIFTS = (0.02, 0.05)
ACCELERATIONS_M_S2 = (GRAVITY_M_S2, 3 * GRAVITY_M_S2)
"""Each pair is a level that only a ruinous earthquake reaches, and one that hardly any does."""

ACCELERATION = " m/s²", "Give m/s², not gal or per cent of g: 80 gal is 0.8, and 0.1 g is 0.98."
UNITS = {
    "roof_displacement_m": (" m", "Give metres, not millimetres: 15 mm is 0.015."),
    "drift_ratio": ("", "Give a ratio, not per cent: 0.5 % is 0.005."),
    "floor_acceleration_m_s2": ACCELERATION,
    "pga_m_s2": ACCELERATION,
}


def judge_alarms(site: Site, noise_m_s2: float | None) -> Iterator[Finding]:
    """`noise_m_s2` is the RMS of the noisier horizontal, where it is known."""
    if not site.alarm:
        fix = "Add an [[alarm]], or choose a preset with `swaycast setup`."
        if site.decision or site.region:
            yield Finding("alarm", "warning", "there is none, so no relay can switch", fix)
        else:
            yield Finding("alarm", "failed", "there is none, so nobody is ever warned", fix)
        return
    at_rest = peaks_at_rest(site, noise_m_s2 or BEST_NOISE_M_S2)
    for alarm in site.alarm:
        yield _judge(alarm, site, at_rest[alarm.quantity])


def peaks_at_rest(site: Site, noise_m_s2: float) -> dict[str, float]:
    """What the engine makes of each quantity, from white noise of this size alone."""
    front_end = FrontEnd(building_model(site.building), site.sensor_floor)
    # Slow sway is as noisy as the density there, which resampling keeps.
    rms_m_s2 = noise_m_s2 * math.sqrt(RATE_HZ / site.sensor.nominal_rate_hz)
    shape = ((SETTLING_S + TRIAL_S) * HOPS_PER_S, HOP, 3)
    for hop in np.random.default_rng(0).normal((GRAVITY_M_S2, 0, 0), rms_m_s2, shape):
        front_end.observe(hop)
    return dict(zip(QUANTITIES, front_end.recent_levels(TRIAL_S * HOPS_PER_S), strict=True))


def _judge(alarm: AlarmSettings, site: Site, at_rest: float) -> Finding:
    name, threshold = f"alarm {alarm.name}", alarm.threshold
    unit, unit_fix = UNITS[alarm.quantity]
    stated = f"{alarm.quantity} of {threshold:g}{unit}"
    figures = {"threshold": threshold, "peak_at_rest": at_rest}
    ruinous, unreachable = {
        "roof_displacement_m": [drift * site.building.height_m / 2 for drift in DRIFTS],
        "drift_ratio": DRIFTS,
    }.get(alarm.quantity, ACCELERATIONS_M_S2)
    if threshold > unreachable:
        detail = f"{stated} cannot be reached while the building stands"
        return Finding(name, "failed", detail, unit_fix, figures)
    if threshold > ruinous:
        detail = f"{stated} is reached only in an earthquake that does heavy damage"
        return Finding(name, "warning", detail, unit_fix, figures)
    if alarm.quantity.endswith("m_s2") and threshold > (site.sensor.full_scale_m_s2 or math.inf):
        fix = "Lower it, or widen the sensor's range."
        return Finding(name, "warning", f"{stated} is beyond the sensor's range", fix, figures)
    noise = f"the noise alone reads up to {at_rest:.2g}{unit}"
    if threshold >= GOOD_MARGIN * at_rest:
        return Finding(name, "ok", f"{stated}; {noise}", figures=figures)
    fix = f"Raise it to {GOOD_MARGIN * at_rest:.2g} or more, or use a quieter sensor."
    if threshold >= LEAST_MARGIN * at_rest:
        return Finding(name, "warning", f"{stated} is near the noise; {noise}", fix, figures)
    return Finding(name, "failed", f"{stated} is within the noise; {noise}", fix, figures)
