"""Turning the engine's findings into messages."""

import dataclasses
import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

import numpy as np

from swaycast.agent.engine.advice import Advice
from swaycast.agent.engine.alarms import Announcement
from swaycast.agent.engine.countdown import Countdown
from swaycast.agent.engine.event import Event
from swaycast.agent.engine.event_machine import EventMachine
from swaycast.agent.engine.verdict import judge_peaks, peaks_may_be_low, yielded_storeys
from swaycast.agent.messages import earthquake as messages
from swaycast.agent.messages.action import Action
from swaycast.agent.messages.verdict import worst
from swaycast.agent.site.site import Site
from swaycast.kernels.arrays import Floats
from swaycast.models.forecast.lognormal import Z95
from swaycast.models.forecast.scenario import Scenarios
from swaycast.models.forecast.simulator import ResponseForecast
from swaycast.models.hazard.intensity import instrumental_intensity
from swaycast.models.structure.demands import QUANTITIES, ROWS, levels_of

ROUGH_LN_SD = 0.15
"""Peaks measured less surely than this cannot clear a building that came near a limit."""
_DRAWN = ("magnitude", "distance_km", "arias_m_s", "time_to_strong_shaking_s")
_P_WAVE = tuple(messages.PWave.model_fields)


def _short(value: float) -> float:
    return float(f"{value:.5g}")


@cache
def _summing_up(count: int) -> Floats:
    """Takes ranked draws to an estimate. Each draw stands in the middle of its own share."""
    places = np.array([[0.5], [0.05], [0.95]]) * count - 0.5
    median, p05, p95 = np.maximum(1 - np.abs(np.arange(count) - places), 0)
    return np.column_stack([median, np.full(count, 1 / count), p05, p95])


def _estimate(median: float, mean: float, p05: float, p95: float) -> dict[str, float]:
    """Parts are dicts, since pydantic checks a whole message faster than one part at a time."""
    return {"median": _short(median), "mean": _short(mean), "p05": _short(p05), "p95": _short(p95)}


def _estimates(scenarios: Scenarios) -> dict[str, dict[str, float]]:
    draws = np.array([getattr(scenarios, name) for name in _DRAWN])
    draws.sort()
    rows = draws.dot(_summing_up(draws.shape[1])).tolist()
    return {name: _estimate(*row) for name, row in zip(_DRAWN, rows, strict=True)}


def _measured(peaks: Floats) -> dict[str, float]:
    return dict(zip(QUANTITIES, map(_short, levels_of(peaks)), strict=True))


class MessageBuilder:
    def __init__(self, site: Site, start_time: datetime) -> None:
        self._site, self._events = site, 0
        self._event_name, self._seq = "", 0
        self._alarms = {alarm.name: alarm for alarm in site.alarm}
        self._countdown = Countdown()
        self.t_s = 0.0
        """Stream time of the messages being made."""
        self.set_clock(start_time, 0.0)

    def set_clock(self, now: datetime, t_s: float) -> None:
        utc = now.astimezone(UTC) if now.tzinfo else now.replace(tzinfo=UTC)
        self._start_time = utc - timedelta(seconds=t_s)

    @property
    def time(self) -> datetime:
        return self._start_time + timedelta(seconds=self.t_s)

    def open_event(self) -> None:
        """The messages that follow are about a new event."""
        self._events += 1
        self._event_name, self._seq = f"{self.time:%Y%m%dT%H%M%SZ}-{self._events}", 0

    def trigger(self, event: Event) -> messages.Trigger:
        return messages.Trigger(**self._header(), onset_s=event.onset_s)

    def forecast(
        self, event: Event, method: str, scenarios: Scenarios, response: ResponseForecast
    ) -> messages.Forecast:
        whole, alarms, features = response.whole, self._site.alarm, event.p_wave
        fields = {
            "onset_s": event.onset_s,
            "window_s": scenarios.window_s or round(max(self.t_s - event.onset_s, 0), 2),
            "method": method,
            "peak": {name: _estimate(p.median, p.mean, p.p05, p.p95) for name, p in whole.items()},
            "exceedance": {
                alarm.name: round(whole[alarm.quantity].exceedance(alarm.threshold), 4)
                for alarm in alarms
            },
            "measured": _measured(event.ground_peaks),
            "p_wave": features and {name: _short(getattr(features, name)) for name in _P_WAVE},
            "poor_signal": bool(features and features.poor_signal),
            "lower_bound": event.incomplete,
            "exceedance_soon": {
                alarm.name: round(response.within[alarm.deadline].exceedance(alarm.threshold), 4)
                for alarm in alarms
            },
            "magnitude_shift": round(scenarios.magnitude_shift, 3),
        }
        forecast = messages.Forecast.model_validate(self._header() | fields | _estimates(scenarios))
        self._countdown.note(forecast)
        return forecast

    def alarm(self, news: Announcement) -> messages.Alarm:
        settings = self._alarms[news.name]
        time_left_s = self._countdown.time_left_s(self._event_name, self.t_s, news.reason)
        return messages.Alarm(
            **self._header(),
            name=news.name,
            state=news.state,
            probability=round(news.probability, 4),
            reason=news.reason,
            expires=self.time + messages.ALARM_LIFETIME,
            quantity=settings.quantity,
            threshold=settings.threshold,
            instruction=settings.instruction,
            time_to_strong_shaking_s=time_left_s if news.state == "raised" else None,
        )

    def action(self, advice: Advice) -> Action:
        return Action(**self._header(), **dataclasses.asdict(advice))

    def summary(self, machine: EventMachine, alarms: Sequence[str]) -> messages.Summary:
        event = machine.event
        front_end = event.front_end
        peaks = front_end.final_peaks(event.peaks, event.onset)
        measured = messages.MeasuredPeaks(**_measured(peaks))
        ln_sd = front_end.measured_ln_sd
        intensity = round(instrumental_intensity(measured.pga_m_s2), 1)
        return messages.Summary(
            **self._header(),
            measured=measured,
            onset_s=event.onset_s if event.triggered else None,
            earthquake=machine.is_earthquake,
            undecided=event.triggered and not machine.discriminator.has_decided,
            alarms=tuple(alarms),
            lower_bound=event.incomplete,
            error_factor=round(math.exp(Z95 * ln_sd), 2) if ln_sd else None,
            verdict=self._verdict(event, measured),
            limits=self._site.inspection.limits,
            intensity=intensity if machine.is_earthquake else None,
        )

    def _verdict(self, event: Event, measured: messages.MeasuredPeaks) -> messages.Verdict:
        front_end, drift_ratios = event.front_end, event.peaks[ROWS["drift_ratio"]]
        yielded = (yielded_storeys(f, front_end.floors, drift_ratios) for f in front_end.frames)
        may_be_low = peaks_may_be_low(self._site, yielded) or front_end.measured_ln_sd > ROUGH_LN_SD
        return worst(judge_peaks(self._site, dict(measured), event.incomplete, may_be_low).values())

    def _header(self) -> dict[str, Any]:
        self._seq += 1
        return {
            "site": self._site.site.id,
            "time": self.time,
            "event": self._event_name,
            "seq": self._seq - 1,
            "t_s": round(self.t_s, 4),
        }
