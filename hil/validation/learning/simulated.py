"""Simulated buildings that are far from the period rule, each under three real ground motions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from swaycast.agent.engine.learner import Learner
from swaycast.agent.messages.base import EventMessage
from swaycast.agent.messages.earthquake import Forecast, Summary
from swaycast.agent.records.record import Record
from swaycast.agent.site.site import Site
from swaycast.agent.tools.replay import replay
from swaycast.hil.physics.building import shake
from swaycast.hil.physics.sensor import with_gravity_and_noise
from swaycast.hil.scoring.catalog import P_TIME_S, Entry
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.period_rule import period_prior
from swaycast.models.shear_modes import shear_modes
from swaycast.models.units import RATE_HZ

STOREYS, STOREY_M, MASS_KG = (3, 10, 20), 3.5, 1e5
PERIOD_FACTORS = (0.6, 1.6)
DAMPINGS = (0.02, 0.06)
EARTHQUAKES = 3
FELT_M_S2 = 0.03
"""On the ground."""
NOISE_M_S2 = 0.0005
LONGEST_S = 100
FEW_MOTIONS = 16
FORECAST_BY_S = P_TIME_S + 3.5


@dataclass(frozen=True)
class Outcome:
    """Of the roof's displacement in one earthquake. Errors are log₁₀ of estimate over truth."""

    forecast_error: float | None
    forecast_holds: bool | None
    """Whether the truth lies in the 90 % interval."""
    peak_error: float | None
    peak_holds: bool | None
    drift_error: float | None


def felt_motions(entries: Sequence[Entry], random: np.random.Generator) -> Iterator[Floats]:
    for index in random.permutation(len(entries)):
        ground = entries[index].ground_m_s2()[: LONGEST_S * RATE_HZ]
        if np.abs(ground[:, 1:]).max() >= FELT_M_S2:
            yield ground
    raise InputError("the catalogs hold too few felt earthquakes", "Ask for fewer --buildings.")


def try_building(
    storeys: int, motions: Iterator[Floats], model: Path | None, random: np.random.Generator
) -> dict[str, list[Outcome]]:
    """Each earthquake meets a new agent, except under `second` and `third`, which share one."""
    size = {"storeys": storeys, "height_m": STOREY_M * storeys, "vertical_period_s": 0.1}
    directions = {name: _direction(storeys, random) for name in ("north", "east")}
    known = _site({**size, **directions, "damping": random.uniform(*DAMPINGS)}, model)
    unknown = _site(size, model)
    learner = Learner(unknown)
    outcomes: dict[str, list[Outcome]] = {"known": [], "unknown": [], "base": []}
    for number in range(EARTHQUAKES):
        ground = next(motions)
        shaking = shake(known.building, ground, RATE_HZ, storeys)
        roof, base = (_read(each, random) for each in (shaking.sensor_m_s2, ground))
        runs = {
            "known": _run(known, roof),
            "unknown": _run(unknown, roof, learner=None if number else learner),
            "base": _run(unknown, roof, base),
        }
        if number:
            runs[("second", "third")[number - 1]] = _run(unknown, roof, learner=learner)
        truth = shaking.peak("roof_displacement_m"), shaking.peak("drift_ratio")
        for name, messages in runs.items():
            outcomes.setdefault(name, []).append(_outcome(messages, *truth))
    return outcomes


def figures(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    def known(name: str) -> Floats:
        return np.array([x for each in outcomes if (x := getattr(each, name)) is not None], float)

    def typical(values: Floats, average: Any = np.mean) -> float | None:
        return round(float(average(values)), 3) if len(values) else None

    return {
        "earthquakes": len(outcomes),
        "forecasts": len(known("forecast_error")),
        "forecast_error": typical(np.abs(known("forecast_error"))),
        "forecast_coverage": typical(known("forecast_holds")),
        "peak_error": typical(np.abs(10 ** known("peak_error") - 1), np.median),
        "peak_coverage": typical(known("peak_holds")),
        "drift_error": typical(np.abs(10 ** known("drift_error") - 1), np.median),
    }


def largest_summary(messages: Sequence[EventMessage]) -> Summary | None:
    summaries = (each for each in messages if isinstance(each, Summary))
    return max(summaries, key=lambda each: each.measured.roof_displacement_m, default=None)


def with_few_motions(site: Site) -> Site:
    """Forecasts are nearly all of a replay's cost, and a measured peak does not need them."""
    forecast = site.forecast.model_copy(update={"motions": FEW_MOTIONS})
    return site.model_copy(update={"forecast": forecast})


def _run(
    site: Site, roof: Record, base: Record | None = None, learner: Learner | None = None
) -> list[EventMessage]:
    """The early forecasts, with the model that is in use before this earthquake; and summaries."""
    early = replay(learner.tuned(site) if learner else site, roof, chunk=50, base=base)
    forecasts = takewhile(lambda message: message.t_s <= FORECAST_BY_S, early)
    messages: list[EventMessage] = [each for each in forecasts if isinstance(each, Forecast)]
    whole = replay(with_few_motions(site), roof, base=base, learner=learner)
    return messages + [each for each in whole if isinstance(each, Summary)]


def _direction(storeys: int, random: np.random.Generator) -> dict[str, Any]:
    """Tapered and uneven, so that the uniform building which the agent assumes is wrong too."""
    factor = math.exp(random.uniform(*np.log(PERIOD_FACTORS)))
    period_s = factor * period_prior(STOREY_M * storeys).median_s
    profile = np.linspace(1, random.uniform(0.4, 1), storeys) * random.lognormal(0, 0.1, storeys)
    speed_rad_s = shear_modes(np.full(storeys, MASS_KG), profile)[0][0]
    stiffnesses = profile * (2 * np.pi / period_s / speed_rad_s) ** 2
    return {"masses_kg": MASS_KG, "stiffnesses_n_m": stiffnesses.tolist()}


def _site(building: dict[str, Any], model: Path | None) -> Site:
    return Site.model_validate(
        {"site": {"id": "trial"}, "building": building, "forecast": {"model": model}}
    )


def _read(motion_m_s2: Floats, random: np.random.Generator) -> Record:
    return Record("", RATE_HZ, with_gravity_and_noise(motion_m_s2, NOISE_M_S2, random))


def _outcome(messages: Sequence[EventMessage], true_m: float, true_drift: float) -> Outcome:
    def error(estimate: float, truth: float) -> float:
        return math.log10(max(estimate, 1e-12) / truth)

    early = [m for m in messages if isinstance(m, Forecast) and P_TIME_S <= m.t_s <= FORECAST_BY_S]
    forecast = early[-1].peak.roof_displacement_m if early else None
    summary = largest_summary(messages)
    peak_error = error(summary.measured.roof_displacement_m, true_m) if summary else None
    factor = summary.error_factor if summary else None
    return Outcome(
        error(forecast.median, true_m) if forecast else None,
        forecast.p05 <= true_m <= forecast.p95 if forecast else None,
        peak_error,
        abs(peak_error) <= math.log10(factor) if factor and peak_error is not None else None,
        error(summary.measured.drift_ratio, true_drift) if summary else None,
    )
