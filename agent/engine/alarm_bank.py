"""A site's alarms: gathering each one's facts at each hop, and stepping it."""

from collections.abc import Iterable, Sequence

import numpy as np

from swaycast.agent.engine.alarms import Alarm, AlarmState, Announcement
from swaycast.agent.engine.event import Event
from swaycast.agent.engine.event_machine import EventMachine
from swaycast.agent.engine.exceedances import Exceedances
from swaycast.agent.engine.frontend import FrontEnd
from swaycast.agent.engine.lifecycle import Verdict
from swaycast.agent.engine.methods import can_raise
from swaycast.agent.site.alarm import AlarmSettings
from swaycast.kernels.arrays import Flags, Floats

FORECAST_LEADS_S = 40
"""For this long after a clear onset, which is what the model is fitted to, only its forecasts
predict a crossing. Later, and in any other event, the growth of slow sway does too."""


class AlarmBank:
    def __init__(self, settings: Sequence[AlarmSettings], front_end: FrontEnd) -> None:
        self.alarms = [Alarm(each) for each in settings]
        self._front_end = front_end
        self._exceedances = Exceedances(settings, front_end)
        self._none = _flags(False for _ in settings)
        self._swaying = self._sustained = self._raised = self._none
        self._waiting = ~self._none
        """The alarms that no crossing has raised."""

    @property
    def any_raised(self) -> bool:
        return bool(self._raised.any())

    @property
    def any_in_doubt(self) -> bool:
        return any(alarm.is_in_doubt for alarm in self.alarms)

    @property
    def any_swaying(self) -> bool:
        return bool(self._swaying.any())

    def take_hop(self, in_event: bool) -> None:
        self._exceedances.take_hop(in_event, self._waiting)

    def has_exceedance(self) -> bool:
        """Whether a threshold is crossed now, or slow sway is about to cross one."""
        exceedances = self._exceedances
        if not exceedances.is_any_near:
            return False
        return exceedances.any_now() or any(self._growing())

    def is_exceeding(self, event: Event) -> bool:
        """Whether the event has crossed a threshold that no `measured` alarm has announced."""
        return bool(self._crossed_by(event.ground_peaks).any())

    def watch_sway(self, machine: EventMachine) -> bool:
        """Once a hop. Gives whether sustained sway is raising an alarm, whatever the verdict."""
        exceedances, event = self._exceedances, machine.event
        self._sustained = self._crossed_by(event.peaks)
        if self._sustained.any():
            is_disturbed = machine.verdict is Verdict.DISTURBANCE or event.is_interrupted
            self._sustained = exceedances.sustained(self._sustained, is_disturbed)
        swayed = self._sustained
        if (
            exceedances.is_any_near
            and not self._raised.all()
            and not self._is_left_to_forecasts(machine)
        ):
            growing = self._growing()
            for alarm, peak in zip(self.alarms, growing, strict=True):
                if peak:
                    alarm.project(peak)
            swayed = swayed | _flags(growing)
        raised = swayed | self._raised
        self._swaying = raised & exceedances.swaying() if raised.any() else self._none
        return bool(swayed.any())

    def advance(self, machine: EventMachine) -> list[Announcement]:
        """Once a hop, after any forecast."""
        event, exceeded = machine.event, self._sustained
        if machine.may_raise:
            exceeded = exceeded | self._crossed_by(event.ground_peaks)
        return self._advance(exceeded, has_data=not event.is_poorly_seen)

    def advance_between_hops(self) -> list[Announcement]:
        return self._advance(self._none, has_data=False)

    def end(self, keep_swaying: bool) -> list[Announcement]:
        if not keep_swaying:
            self._swaying = self._sustained = self._none
        pairs = zip(self.alarms, self._swaying, strict=True)
        return self._note([alarm.end() for alarm, swaying in pairs if not swaying])

    def _advance(self, exceeded: Flags, has_data: bool) -> list[Announcement]:
        hop = self._front_end.hops
        rows = zip(self.alarms, exceeded.tolist(), self._swaying.tolist(), strict=True)
        return self._note([alarm.advance(hop, e, s, has_data) for alarm, e, s in rows])

    def _note(self, announcements: list[Announcement | None]) -> list[Announcement]:
        """Every change of state is announced, so the flags need updating only then."""
        if news := [each for each in announcements if each]:
            self._raised = _flags(alarm.is_raised for alarm in self.alarms)
            self._waiting = _flags(alarm.state is not AlarmState.EXCEEDED for alarm in self.alarms)
        return news

    def _crossed_by(self, peaks: Floats) -> Flags:
        waiting = self._waiting
        return waiting & self._exceedances.crossed(peaks) if waiting.any() else waiting

    def _is_left_to_forecasts(self, machine: EventMachine) -> bool:
        event = machine.event
        is_forecast = machine.may_forecast and machine.may_raise and can_raise(event)
        is_young = event.age_s < FORECAST_LEADS_S
        return is_forecast and is_young and self._exceedances.began_from_rest(event.age_hops)

    def _growing(self) -> list[float]:
        """The projected peak for each alarm that it would raise, and otherwise 0."""
        idle = ~self._raised
        rows = zip(self.alarms, (self._exceedances.projected(idle) * idle).tolist(), strict=True)
        return [peak * (peak >= alarm.raising_projection) for alarm, peak in rows]


def _flags(values: Iterable[object]) -> Flags:
    return np.array(list(values), dtype=bool)
