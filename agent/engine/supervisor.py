"""Opening and closing events, and deciding what to say about them at each hop."""

from datetime import datetime

import numpy as np

from swaycast.agent.engine.alarms import AlarmState
from swaycast.agent.engine.composer import Composer
from swaycast.agent.engine.event import BELIEVED, DISBELIEVED, Event
from swaycast.agent.engine.observer import Observer
from swaycast.agent.engine.predictor import Predictor
from swaycast.agent.messages.base import EventMessage
from swaycast.agent.site.site import Site
from swaycast.models.forecast.scenario import Scenarios
from swaycast.models.pwave.sway import is_swaying
from swaycast.models.structure.demands import QUANTITIES
from swaycast.models.units import HOP, HOPS_PER_S

REGIONAL_MARGIN_S = 15
"""How long after the S wave was due a regional warning is given up."""
SUSTAINED_HOPS = 10
STILL_HIGH = 0.5
"""An event stays open while a quantity is above this share of its alarm's threshold."""


class Supervisor:
    def __init__(
        self, site: Site, observer: Observer, predictor: Predictor, start_time: datetime
    ) -> None:
        self._observer, self._predictor = observer, predictor
        self.composer = Composer(site, start_time)
        self.event: Event | None = None
        self._alarms = [AlarmState(settings) for settings in site.alarm]
        self._events = 0
        self._sway_hops = min(round(max(8, 6 * observer.period_s) * HOPS_PER_S), 60 * HOPS_PER_S)
        # The lowest threshold that watches each row of the observer's peaks.
        self._limits = np.full(observer.peaks.last(1).shape[1], np.inf)
        rows = (slice(1), slice(2, None, 2), slice(3, None, 2), slice(1, 2))
        for alarm in site.alarm:
            limits = self._limits[rows[QUANTITIES.index(alarm.quantity)]]
            np.minimum(limits, alarm.threshold, out=limits)

    def take_hop(self, onset: int | None, clipped: bool) -> list[EventMessage]:
        observer = self._observer
        messages = [] if onset is None else self._hear_onset(onset)
        if self.event is None:
            if not (observer.peaks.last(1)[0] >= self._limits).any():
                return messages
            messages += self._open(observer.hops * HOP - observer.lag - HOP)
        event = self.event
        assert event is not None
        event.update()
        event.incomplete |= clipped
        self._predictor.judge(event)
        self._watch_crossings(event)
        scenarios = self._predictor.scenarios(event)
        forecast = self._forecast(event, self._predictor.method, scenarios) if scenarios else []
        if event.chance < DISBELIEVED and not event.is_confirmed:
            self._doubt_alarms(event)
        messages += forecast + self._announce(event)
        if event.is_over() or (observer.offsets.stepped and not event.is_confirmed):
            messages += self._end(event)
        return messages

    def hear_regional(
        self, magnitude: float, magnitude_sd: float, distance_km: float, s_arrival_in_s: float
    ) -> list[EventMessage]:
        observer = self._observer
        if self.event and self.event.is_believed and not self.event.has_peaked:
            return []
        messages = [] if self.event else self._open(observer.hops * HOP, triggered=False)
        event = self.event
        assert event is not None
        event.expected_until = observer.hops + round(
            (s_arrival_in_s + REGIONAL_MARGIN_S) * HOPS_PER_S
        )
        scenarios = self._predictor.regional(magnitude, magnitude_sd, distance_km, s_arrival_in_s)
        return messages + self._forecast(event, "regional", scenarios) + self._announce(event)

    def finish(self) -> list[EventMessage]:
        return self._close(self.event, clear=True) if self.event else []

    def rehearse(self) -> None:
        """Take the open event for an earthquake, whatever it looks like."""
        if self.event:
            self.event.confirm()

    def _hear_onset(self, onset: int) -> list[EventMessage]:
        event = self.event
        if event is None:
            return self._open(onset)
        if not event.triggered:
            event.begin(onset)
            return [self.composer.trigger(event)]
        if not event.gives_way(onset):
            return []
        # Alarms in force pass to the new event: the building is no safer for a second earthquake.
        messages = self._close(event, clear=False) + self._open(onset)
        assert self.event is not None
        self.event.expected_until = event.expected_until
        return messages

    def _open(self, onset: int, triggered: bool = True) -> list[EventMessage]:
        self._events += 1
        name = self.composer.event_name(self._events)
        self.event = Event(name, self._observer, max(onset, 0), triggered)
        self._predictor.reset()
        return [self.composer.trigger(self.event)] if triggered else []

    def _end(self, event: Event) -> list[EventMessage]:
        observer = self._observer
        recent = observer.peaks.last(round(max(2, observer.period_s) * HOPS_PER_S))
        in_force = any(alarm.reason == "measured" for alarm in self._alarms)
        if not (in_force and (recent >= STILL_HIGH * self._limits).any()):
            return self._close(event, clear=True)
        if not event.is_too_long:
            return []
        return self._close(event, clear=False) + self._open(observer.hops * HOP)

    def _close(self, event: Event, clear: bool) -> list[EventMessage]:
        raised = [alarm for alarm in self._alarms if clear and alarm.reason]
        messages: list[EventMessage] = [
            self.composer.alarm(event, a.clear("ended")) for a in raised
        ]
        self.event = None
        self._observer.forget_plastic_drift()
        return [*messages, self.composer.summary(event)]

    def _watch_crossings(self, event: Event) -> None:
        for alarm in self._alarms:
            quantity, threshold = alarm.settings.quantity, alarm.settings.threshold
            if alarm.reason == "measured" or event.measured(quantity) < threshold:
                continue
            if event.is_believed or self._is_real_motion(event, quantity, threshold):
                event.swayed = True
                alarm.cross(self._observer.hops)

    def _is_real_motion(self, event: Event, quantity: str, threshold: float) -> bool:
        """A knock or a tilt reads as a crossing too, so one with no believed onset must persist."""
        observer = self._observer
        recent = observer.recent_peaks(self._sway_hops)[QUANTITIES.index(quantity)]
        if recent.max() < threshold:
            return False
        if self._predictor.chance_now(event) >= BELIEVED:
            return True
        if np.sum(recent >= STILL_HIGH * threshold) < SUSTAINED_HOPS:
            return False
        roof_m = observer.roof_m.last(self._sway_hops * HOP)
        axis = int(np.abs(roof_m).max(axis=0).argmax())
        return is_swaying(roof_m[:, axis], observer.frames[axis % len(observer.frames)].period_s)

    def _doubt_alarms(self, event: Event) -> None:
        if self._observer.hops >= event.expected_until and event.age_hops > HOPS_PER_S:
            for alarm in self._alarms:
                alarm.believe(0.0, self._observer.hops)

    def _forecast(self, event: Event, method: str, scenarios: Scenarios) -> list[EventMessage]:
        observer = self._observer
        outlook = self._predictor.outlook(scenarios, observer.present_states(), event)
        for alarm in self._alarms:
            alarm.weigh(
                outlook,
                reason="regional" if method == "regional" else "forecast",
                will_look_again=method != "paper",
                hop=observer.hops,
            )
        messages: list[EventMessage] = [self.composer.forecast(event, method, scenarios, outlook)]
        if advice := self._predictor.advise(outlook, scenarios):
            messages.append(self.composer.action(event, advice))
        return messages

    def _announce(self, event: Event) -> list[EventMessage]:
        messages: list[EventMessage] = []
        for alarm in self._alarms:
            if news := alarm.announce(self._observer.hops):
                if news.name not in event.alarms:
                    event.alarms.append(news.name)
                messages.append(self.composer.alarm(event, news))
        return messages
