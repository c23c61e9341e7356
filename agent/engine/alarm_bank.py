"""A site's alarms: gathering each one's facts at each hop, and stepping it."""

from collections.abc import Sequence

from swaycast.agent.engine.alarms import Alarm, AlarmState, Announcement
from swaycast.agent.engine.event import Event
from swaycast.agent.engine.event_machine import EventMachine
from swaycast.agent.engine.exceedances import Alarms, Exceedances
from swaycast.agent.engine.frontend import FrontEnd
from swaycast.agent.engine.lifecycle import Verdict
from swaycast.agent.engine.methods import can_raise
from swaycast.agent.site.alarm import AlarmSettings
from swaycast.kernels.arrays import Floats

FORECAST_LEADS_S = 40
"""For this long after a clear onset, which is what the model is fitted to, only its forecasts
predict a crossing. Later, and in any other event, the growth of slow sway does too."""


class AlarmBank:
    def __init__(self, settings: Sequence[AlarmSettings], front_end: FrontEnd) -> None:
        self.alarms = [Alarm(each) for each in settings]
        self._front_end = front_end
        self._exceedances = Exceedances(settings, front_end)
        self._all = set(range(len(settings)))
        self._waiting = self._all
        """The alarms that no crossing has raised."""
        self._raised: Alarms = set()
        self._swaying: Alarms = set()
        self._sustained: Alarms = set()

    @property
    def any_raised(self) -> bool:
        return bool(self._raised)

    @property
    def any_in_doubt(self) -> bool:
        return any(alarm.is_in_doubt for alarm in self.alarms)

    @property
    def any_swaying(self) -> bool:
        return bool(self._swaying)

    def take_hop(self, in_event: bool) -> None:
        self._exceedances.take_hop(in_event, self._waiting)

    def has_exceedance(self) -> bool:
        """Whether a threshold is crossed now, or slow sway is about to cross one."""
        exceedances = self._exceedances
        return exceedances.is_any_near and (exceedances.any_now() or bool(self._growing()))

    def is_exceeding(self, event: Event) -> bool:
        """Whether the event has crossed a threshold that no `measured` alarm has announced."""
        return bool(self._crossed_by(event.ground_peaks))

    def watch_sway(self, machine: EventMachine) -> bool:
        """Once a hop. Gives whether sustained sway is raising an alarm, whatever the verdict."""
        exceedances, event = self._exceedances, machine.event
        self._sustained = self._crossed_by(event.peaks)
        if self._sustained:
            is_disturbed = machine.verdict is Verdict.DISTURBANCE or event.is_interrupted
            self._sustained = exceedances.sustained(self._sustained, is_disturbed)
        swayed = self._sustained
        if (
            exceedances.is_any_near
            and self._raised != self._all
            and not self._is_left_to_forecasts(machine)
        ):
            growing = self._growing()
            for place, peak in growing.items():
                self.alarms[place].project(peak)
            swayed = swayed.union(growing)
        raised = swayed | self._raised
        self._swaying = raised and raised & exceedances.swaying()
        return bool(swayed)

    def advance(self, machine: EventMachine) -> list[Announcement]:
        """Once a hop, after any forecast."""
        event, exceeded = machine.event, self._sustained
        if machine.may_raise:
            exceeded = exceeded | self._crossed_by(event.ground_peaks)
        return self._advance(exceeded, has_data=not event.is_poorly_seen)

    def advance_between_hops(self) -> list[Announcement]:
        return self._advance(set(), has_data=False)

    def end(self, keep_swaying: bool) -> list[Announcement]:
        if not keep_swaying:
            self._swaying, self._sustained = set(), set()
        return self._note([self.alarms[place].end() for place in sorted(self._all - self._swaying)])

    def _advance(self, exceeded: Alarms, has_data: bool) -> list[Announcement]:
        hop, swaying = self._front_end.hops, self._swaying
        return self._note(
            [
                alarm.advance(hop, place in exceeded, place in swaying, has_data)
                for place, alarm in enumerate(self.alarms)
            ]
        )

    def _note(self, announcements: list[Announcement | None]) -> list[Announcement]:
        """Every change of state is announced, so the sets need updating only then."""
        if news := list(filter(None, announcements)):
            states = list(enumerate(alarm.state for alarm in self.alarms))
            self._raised = {place for place, state in states if state is not AlarmState.IDLE}
            self._waiting = {place for place, state in states if state is not AlarmState.EXCEEDED}
        return news

    def _crossed_by(self, peaks: Floats) -> Alarms:
        return self._waiting and self._waiting & self._exceedances.crossed(peaks)

    def _is_left_to_forecasts(self, machine: EventMachine) -> bool:
        event = machine.event
        is_forecast = machine.may_forecast and machine.may_raise and can_raise(event)
        is_young = event.age_s < FORECAST_LEADS_S
        return is_forecast and is_young and self._exceedances.began_from_rest(event.age_hops)

    def _growing(self) -> dict[int, float]:
        """The projected peak for each alarm that it would raise."""
        peaks = self._exceedances.projected(self._all - self._raised).items()
        return {at: peak for at, peak in peaks if peak >= self.alarms[at].raising_projection}
