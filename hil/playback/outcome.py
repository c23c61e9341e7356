"""What the agent said, beside what really happened."""

from statistics import median
from typing import Any, get_args

from swaycast.agent.messages.earthquake import Alarm, Forecast, Summary, Trigger
from swaycast.agent.site.alarm import AlarmSettings, Quantity
from swaycast.agent.site.site import Site
from swaycast.hil.physics.building import Shaking
from swaycast.hil.playback.scenario import Scenario
from swaycast.hil.playback.session import Entry

QUANTITIES: tuple[str, ...] = get_args(Quantity)
FORECAST_WINDOW_S = 3.0


def outcome(site: Site, scenario: Scenario, entries: list[Entry] | None) -> dict[str, Any]:
    """Times are playback times. `entries` is None if nobody listened."""
    heard, truth = entries or [], scenario.truth
    summaries = [entry.message for entry in heard if isinstance(entry.message, Summary)]
    # A record may hold foreshocks; the truth is that of its largest earthquake.
    summary = max(summaries, key=lambda each: each.measured.pga_m_s2, default=None)
    forecasts = [
        entry.message
        for entry in heard
        if isinstance(entry.message, Forecast)
        and entry.message.window_s < FORECAST_WINDOW_S + 0.05
        and (summary is None or entry.message.event == summary.event)
    ]
    latencies_ms = [1000 * each.latency_s for each in heard if isinstance(each.message, Forecast)]
    return {
        "record": scenario.name,
        "record_start_s": scenario.record_start_s,
        "listened": entries is not None,
        "triggers_s": [entry.at_s for entry in heard if isinstance(entry.message, Trigger)],
        "truth": {name: truth.peak(name) for name in QUANTITIES} if truth else None,
        "forecast": forecasts[-1].model_dump(mode="json") if forecasts else None,
        "measured": summary.measured.model_dump() if summary else None,
        "alarms": [_alarm(alarm, truth, heard) for alarm in site.alarm],
        "latency_ms": (
            {"median": median(latencies_ms), "max": max(latencies_ms)} if latencies_ms else None
        ),
    }


def _alarm(alarm: AlarmSettings, truth: Shaking | None, heard: list[Entry]) -> dict[str, Any]:
    raised = (
        entry.at_s
        for entry in heard
        if isinstance(entry.message, Alarm)
        and (entry.message.name, entry.message.state) == (alarm.name, "raised")
    )
    raised_s = next(raised, None)
    crossed_s = truth.crossing_s(alarm.quantity, alarm.threshold) if truth else None
    return {
        "name": alarm.name,
        "quantity": alarm.quantity,
        "threshold": alarm.threshold,
        "raised_s": raised_s,
        "crossed_s": crossed_s,
        "lead_s": None if raised_s is None or crossed_s is None else crossed_s - raised_s,
    }
