"""Searching mixtures of faults and earthquakes for a run that breaks one of three promises."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import median
from typing import Any

import numpy as np

from swaycast.hil.scoring.catalog import Entry
from swaycast.hil.soak.mixture import QUIET_S, Heard, Mixture, draw_mixture, play
from swaycast.models.units import RATE_HZ

UNALARMED = "crossed unalarmed while ready"
CLEARED = "cleared while swaying"
INVENTED = "alarmed on a fault alone"

LATEST_ALARM_S = 3.0
"""After the crossing: a packet's second, the filter's lag, and a swing or two to confirm it."""
DEGRADED_WITHIN_S = 10.0
SWAYING_WITHIN_S = 1.0


@dataclass(frozen=True)
class Outcome:
    number: int
    broken: str | None
    sensor: str
    storeys: int
    faults: tuple[str, ...]
    record: str | None
    peak_over_threshold: float
    crossed_s: float | None
    raised_s: float | None
    degraded: str | None
    raised_when_sound: bool | None
    """For a small earthquake, whether the same run without its faults raises an alarm."""


def try_mixture(seed: int, number: int, catalog: Sequence[Entry]) -> Outcome:
    mixture = draw_mixture(seed, number, catalog)
    heard, site = play(mixture, mixture.faults), mixture.site
    is_small = mixture.record is not None and _crossing_s(mixture) is None
    sound = play(mixture, ()) if is_small else Heard()
    return Outcome(
        number=number,
        broken=broken_promise(mixture, heard, sound),
        sensor=site.sensor.kind + " with stamps" * bool(site.sensor.time_column),
        storeys=site.building.storeys,
        faults=mixture.faults,
        record=mixture.record,
        peak_over_threshold=round(float(mixture.sway.max()), 2),
        crossed_s=_crossing_s(mixture),
        raised_s=round(heard.raised[0][0], 2) if heard.raised else None,
        degraded=heard.faults[0][1].partition(";")[0] if heard.faults else None,
        raised_when_sound=bool(sound.raised) if is_small else None,
    )


def broken_promise(mixture: Mixture, heard: Heard, sound: Heard | None = None) -> str | None:
    """`sound` is the same run without its faults."""
    crossed_s = _crossing_s(mixture)
    if crossed_s is None:
        # Once an earthquake has come, a forecast may raise a needless alarm from any sensor.
        until_s = QUIET_S if mixture.record else np.inf
        is_early, is_early_when_sound = (
            any(time_s < until_s for time_s, _ in run.raised) for run in (heard, sound or Heard())
        )
        return INVENTED if is_early and not is_early_when_sound else None
    for time_s, alarm in heard.alarms:
        near = np.abs(np.arange(len(mixture.sway)) / RATE_HZ - time_s) <= SWAYING_WITHIN_S
        if alarm.state == "cleared" and mixture.sway[near].max() >= 1:
            return CLEARED
    if any(crossed_s - 1.5 <= time_s <= crossed_s + LATEST_ALARM_S for time_s, _ in heard.raised):
        return None
    is_excused = any(0 <= time_s - crossed_s <= DEGRADED_WITHIN_S for time_s, _ in heard.faults)
    return None if is_excused else UNALARMED


def search(seed: int, numbers: Iterable[int], catalog: Sequence[Entry]) -> dict[str, Any]:
    began_s = time.process_time()
    outcomes = [try_mixture(seed, number, catalog) for number in numbers]
    crossings = [each for each in outcomes if each.crossed_s is not None]
    leads_s = [e.crossed_s - e.raised_s for e in crossings if e.crossed_s and e.raised_s]
    small = [each for each in outcomes if each.raised_when_sound is not None]
    counts = Counter(each.broken for each in outcomes)
    return {
        "seed": seed,
        "mixtures": len(outcomes),
        "processor_s": round(time.process_time() - began_s),
        "crossings": len(crossings),
        "alarmed": len(leads_s),
        "median_lead_s": round(median(leads_s), 2) if leads_s else None,
        "degraded": sum(each.degraded is not None for each in outcomes),
        "small_earthquakes": len(small),
        "needless_when_sound": sum(bool(each.raised_when_sound) for each in small),
        "needless_with_faults": sum(each.raised_s is not None for each in small),
        "needless_only_with_faults": [
            each.number for each in small if each.raised_s and not each.raised_when_sound
        ],
        "broken": {promise: counts[promise] for promise in (UNALARMED, CLEARED, INVENTED)},
        "findings": [asdict(each) for each in outcomes if each.broken],
        "passed": not any(each.broken for each in outcomes),
    }


def _crossing_s(mixture: Mixture) -> float | None:
    over = np.flatnonzero(mixture.sway >= 1)
    return int(over[0]) / RATE_HZ if len(over) else None
