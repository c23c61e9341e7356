"""The standard test's buildings and sensors, and one record's run through the engine."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swaycast.agent.messages.base import EventMessage
from swaycast.agent.messages.earthquake import Alarm, Forecast
from swaycast.agent.records.record import Record
from swaycast.agent.site.site import Site
from swaycast.agent.tools.replay import replay
from swaycast.hil.physics.building import Shaking, shake
from swaycast.hil.physics.sensor import with_gravity_and_noise
from swaycast.hil.scoring.catalog import P_TIME_S, Entry
from swaycast.kernels.arrays import Floats
from swaycast.models.motion.filtered_noise import ENERGY_PER_ARIAS
from swaycast.models.structure.demands import QUANTITIES
from swaycast.models.units import RATE_HZ, STEP_S

BUILDINGS = {"low": (3, 0.3, 0.003), "mid": (10, 1.0, 0.015), "tall": (20, 2.0, 0.030)}
"""Storeys, period in seconds, and the alarm's roof displacement in metres."""
NOISE_M_S2, MEMS_NOISE_M_S2 = 0.0005, 0.003
VARIANTS = {
    "calibrated": ("calibrated", NOISE_M_S2),
    "mems": ("calibrated", MEMS_NOISE_M_S2),
    "paper": ("paper", NOISE_M_S2),
}
ROOF = "roof_displacement_m"
SMALLEST_PGA_M_S2 = 0.05
"""Weaker records do not count towards forecast errors."""
LAST_FORECAST_S, AFTER_PEAK_S = 10, 10
GRACE_S = 0.5
"""A forecast counts as "at 3 s" until 3.5 s after the catalog's P time."""
SWITCH_LEVELS_M_S2 = np.geomspace(0.01, 10, 121)


@dataclass(frozen=True)
class Run:
    forecasts: list[Forecast]
    alarm_s: float | None

    def at(self, after_p_s: float) -> Forecast | None:
        """The newest forecast by then, unless it is about something well before the P wave."""
        known = [f for f in self.forecasts if P_TIME_S <= f.t_s <= P_TIME_S + after_p_s + GRACE_S]
        return known[-1] if known else None


@dataclass(frozen=True)
class Trial:
    """One record under one building."""

    entry: Entry
    fold: int
    truth: dict[str, float]
    crossing_s: float | None
    runs: dict[str, Run]
    switch_s: dict[str, Floats]
    """When a switch at each place first passes each of SWITCH_LEVELS_M_S2; infinite if never."""


def standard_site(building: str, method: str = "calibrated", model: Path | None = None) -> Site:
    storeys, period_s, threshold_m = BUILDINGS[building]
    structure = {"storeys": storeys, "height_m": 3.5 * storeys, "period_s": period_s}
    return Site.model_validate(
        {
            "site": {"id": building},
            "building": {**structure, "vertical_period_s": 0.1},
            "forecast": {"method": method, "model": model},
            "alarm": [{"name": "sway", "quantity": ROOF, "threshold": threshold_m}],
        }
    )


def useful_samples(shaking: Shaking) -> int:
    """Nothing that is scored happens after these."""
    peak_s = shaking.size(ROOF).argmax() * STEP_S
    return round(max(peak_s + AFTER_PEAK_S, P_TIME_S + LAST_FORECAST_S + 1) * RATE_HZ)


def sense(site: Site, roof_m_s2: Floats, noise_m_s2: float, seed: int) -> list[EventMessage]:
    """The engine's messages about a roof's motion, read with gravity and noise."""
    return list(_messages(site, roof_m_s2, noise_m_s2, seed))


def _messages(
    site: Site, roof_m_s2: Floats, noise_m_s2: float, seed: int
) -> Iterator[EventMessage]:
    samples = with_gravity_and_noise(roof_m_s2, noise_m_s2, np.random.default_rng(seed))
    return replay(site, Record("", RATE_HZ, samples), chunk=RATE_HZ)


def _run(messages: Iterator[EventMessage]) -> Run:
    """It stops once the alarm and the last forecast that is scored have come."""
    forecasts, alarm_s = [], None
    for message in messages:
        alarm_s = alarm_s or first_alarm_s([message])
        if message.t_s <= P_TIME_S + LAST_FORECAST_S + GRACE_S:
            forecasts += [message] if isinstance(message, Forecast) else []
        elif alarm_s:
            break
    run = Run(forecasts, alarm_s)
    return Run([f for second in range(LAST_FORECAST_S + 1) if (f := run.at(second))], alarm_s)


def first_alarm_s(messages: list[EventMessage]) -> float | None:
    return next((m.t_s for m in messages if isinstance(m, Alarm) and m.state == "raised"), None)


def try_record(job: tuple[Entry, int, Path | None]) -> dict[str, Trial]:
    entry, fold, model = job
    ground = entry.ground_m_s2()
    if entry.everyday and np.abs(ground[:, 1:]).max() < SMALLEST_PGA_M_S2:
        return {}
    arias_m_s = float((ground[:, 1:] ** 2).sum(axis=0).max() * STEP_S / ENERGY_PER_ARIAS)
    trials = {}
    for building, (storeys, _, threshold_m) in BUILDINGS.items():
        shaking = shake(standard_site(building).building, ground, RATE_HZ, storeys)
        roof = shaking.sensor_m_s2[: useful_samples(shaking)]
        runs = {
            variant: _run(
                _messages(standard_site(building, method, model), roof, noise, entry.seed)
            )
            for variant, (method, noise) in VARIANTS.items()
            if variant == "calibrated" or not entry.everyday
        }
        truth = {name: shaking.peak(name) for name in QUANTITIES} | {"arias_m_s": arias_m_s}
        crossing_s = shaking.crossing_s(ROOF, threshold_m)
        trials[building] = Trial(entry, fold, truth, crossing_s, runs, _switch_times(shaking))
    return trials


def _switch_times(shaking: Shaking) -> dict[str, Floats]:
    times = {}
    for place, samples in (("roof", shaking.sensor_m_s2), ("ground", shaking.ground_m_s2)):
        for axes, columns in (("horizontal", slice(1, 3)), ("any axis", slice(3))):
            so_far = np.maximum.accumulate(np.abs(samples[:, columns]).max(axis=1))
            first = np.searchsorted(so_far, SWITCH_LEVELS_M_S2)
            times[f"{place}, {axes}"] = np.where(first < len(so_far), first * STEP_S, np.inf)
    return times
