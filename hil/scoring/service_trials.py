"""One record in the in-service test: the real engine and the switch, at four thresholds."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swaycast.agent.messages.earthquake import Alarm, Forecast
from swaycast.agent.records.record import Record
from swaycast.agent.site.building import BuildingSettings
from swaycast.agent.site.site import Site
from swaycast.agent.tools.replay import replay
from swaycast.hil.physics.building import Shaking, shake
from swaycast.hil.physics.sensor import with_gravity_and_noise
from swaycast.hil.scoring import standard
from swaycast.hil.scoring.catalog import P_TIME_S, Entry
from swaycast.hil.scoring.conditions import UNKNOWN_PERIOD_FACTORS, Condition
from swaycast.hil.scoring.standard import BUILDINGS, ROOF
from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.units import RATE_HZ, STEP_S

THRESHOLD_FACTORS = np.array([1 / 9, 1 / 3, 1, 3])
PROBABILITIES = (0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.65, 0.9)
LOWEST_BIN, HIGHEST_BIN = -5, 2
HAZARD_SLOPE = 1
SWITCH_BAND_HZ = (0.1, 10)
SWITCH_LEVELS_M_S2 = np.geomspace(0.003, 30, 121)
"""At the building's own threshold, and in proportion at the others."""
SWITCH_AXES = {"vertical": slice(1), "horizontals": slice(1, 3), "any axis": slice(3)}
SWITCHES = [f"{place}, {axes}" for place in ("roof", "ground") for axes in SWITCH_AXES]


def thresholds_m(building: str) -> Floats:
    return np.asarray(THRESHOLD_FACTORS * BUILDINGS[building][2])


@dataclass(frozen=True)
class Crossings:
    """The first axis of each array is the threshold's. What never happened has an infinite time."""

    entry: Entry
    bins: Integers
    crossing_s: Floats

    @staticmethod
    def of(entry: Entry, building: str, shaking: Shaking) -> "Crossings":
        levels_m = thresholds_m(building)
        bins = np.minimum(np.floor(np.log2(shaking.peak(ROOF) / levels_m)), HIGHEST_BIN)
        times_s = [shaking.crossing_s(ROOF, level_m) or np.inf for level_m in levels_m]
        return Crossings(entry, bins.astype(np.int64), np.array(times_s))


@dataclass(frozen=True)
class ServiceTrial(Crossings):
    fold: int
    alarm_s: Floats
    stated: Floats
    """For each of PROBABILITIES, when the alarm was raised, and the probability that it stated."""
    switch_s: Floats
    """For each of SWITCHES and each of its levels."""
    forecast_s: Floats
    exceedance: Floats
    exceedance_soon: Floats
    """Of each forecast, so that other alarm rules can be tried on them."""
    error_at_3_s: float | None
    """log₁₀ of the median over the truth, if the shaking was felt and had a forecast by then."""


def _site(building: str, condition: Condition, model: Path | None) -> Site:
    known = standard.standard_site(building)
    structure = known.building.model_dump(exclude_unset=True)
    if not condition.period_is_known:
        del structure["period_s"]
    alarms = [
        {"name": f"{row} {column}", "quantity": ROOF, "threshold": threshold_m, "probability": p}
        for row, threshold_m in enumerate(thresholds_m(building).tolist())
        for column, p in enumerate(PROBABILITIES)
    ]
    forecast = {"model": model, "hazard_slope": HAZARD_SLOPE}
    return Site.model_validate(
        {"site": known.site, "building": structure, "forecast": forecast, "alarm": alarms}
    )


def _true_building(site: Site, random: np.random.Generator) -> BuildingSettings:
    if site.building.period_s:
        return site.building
    factor = np.exp(random.uniform(*np.log(UNKNOWN_PERIOD_FACTORS)))
    period_s = float(site.building.period_prior.median_s * factor)
    return site.building.model_copy(update={"period_s": (period_s, period_s)})


def try_in_service(job: tuple[Entry, int, Path | None, Condition]) -> dict[str, ServiceTrial]:
    """By building. A record too weak for any bin has no trial."""
    entry, fold, model, condition = job
    ground, trials = entry.ground_m_s2(), {}
    for building in condition.buildings:
        site, random = _site(building, condition, model), np.random.default_rng(entry.seed)
        shaking = shake(_true_building(site, random), ground, RATE_HZ, site.sensor_floor)
        truth = Crossings.of(entry, building, shaking)
        if truth.bins.max() < LOWEST_BIN:
            continue
        roof, base = (
            _read(motion[: standard.useful_samples(shaking)], condition, random)
            for motion in (shaking.sensor_m_s2, ground)
        )
        until_s = np.where(truth.bins < LOWEST_BIN, 0, truth.crossing_s)
        alarm_s, stated, forecasts = _run(site, roof, base, condition, until_s)
        names = [f"{row} 0" for row in range(len(THRESHOLD_FACTORS))]
        trials[building] = ServiceTrial(
            **vars(truth),
            fold=fold,
            alarm_s=alarm_s,
            stated=stated,
            switch_s=_switch_times_s(roof, base),
            forecast_s=np.array([forecast.t_s for forecast in forecasts]),
            exceedance=np.array([[f.exceedance[name] for f in forecasts] for name in names]),
            exceedance_soon=np.array([[f.exceedance_soon[n] for f in forecasts] for n in names]),
            error_at_3_s=_error_at_3_s(forecasts, shaking),
        )
    return trials


def _read(motion_m_s2: Floats, condition: Condition, random: np.random.Generator) -> Floats:
    samples = with_gravity_and_noise(motion_m_s2, condition.noise_m_s2, random)
    step = condition.resolution_m_s2
    return np.round(samples / step + random.random(3)) * step if step else samples


def _run(
    site: Site, roof: Floats, base: Floats, condition: Condition, until_s: Floats
) -> tuple[Floats, Floats, list[Forecast]]:
    """It stops early once each threshold has all its alarms, or is past its time in `until_s`."""
    alarm_s = np.full((len(until_s), len(PROBABILITIES)), np.inf)
    stated, forecasts = np.zeros_like(alarm_s), []
    second = Record("", RATE_HZ, base) if condition.has_base_sensor else None
    for message in replay(site, Record("", RATE_HZ, roof), chunk=RATE_HZ, base=second):
        if isinstance(message, Forecast):
            forecasts.append(message)
            undecided = np.isinf(alarm_s).any(axis=1) & (message.t_s <= until_s)
            if message.t_s > P_TIME_S + 3 + standard.GRACE_S and not undecided.any():
                break
        elif isinstance(message, Alarm) and message.state == "raised":
            at = tuple(map(int, message.name.split()))
            if np.isinf(alarm_s[at]):
                alarm_s[at], stated[at] = message.t_s, message.probability
    return alarm_s, stated, forecasts


def _switch_times_s(roof: Floats, ground: Floats) -> Floats:
    from scipy.signal import butter, sosfilt

    band = butter(2, SWITCH_BAND_HZ, "bandpass", fs=RATE_HZ, output="sos")
    levels, times_s = np.outer(THRESHOLD_FACTORS, SWITCH_LEVELS_M_S2), []
    for samples in (roof, ground):
        sizes = np.abs(sosfilt(band, samples - samples[: 10 * RATE_HZ].mean(axis=0), axis=0))
        for axes in SWITCH_AXES.values():
            first = np.searchsorted(np.maximum.accumulate(sizes[:, axes].max(axis=1)), levels)
            times_s.append(np.where(first < len(sizes), first * STEP_S, np.inf))
    return np.stack(times_s, axis=1)


def _error_at_3_s(forecasts: list[Forecast], shaking: Shaking) -> float | None:
    forecast = standard.Run(forecasts, None).at(3)
    if forecast is None or shaking.peak("pga_m_s2") < standard.SMALLEST_PGA_M_S2:
        return None
    return float(np.log10(forecast.peak.roof_displacement_m.median / shaking.peak(ROOF)))
