"""A second earthquake that begins during an event: the same machine, with its effects muted."""

from swaycast.agent.engine.event import Event
from swaycast.agent.engine.event_machine import Classifier, EventMachine
from swaycast.agent.engine.lifecycle import Effect, State, Verdict, step
from swaycast.agent.engine.pipeline import ForecastPipeline
from swaycast.models.pwave.bands import VERTICAL
from swaycast.models.structure.demands import QUANTITIES, levels_of

SUPERSEDE_PROBABILITY = 0.3
"""The chance of a new peak at which the secondary event takes the first one's place."""
FOLLOWED_S = 12


class SecondaryEvent:
    def __init__(self, pipeline: ForecastPipeline, classifier: Classifier) -> None:
        self._pipeline, self._classifier = pipeline, classifier
        self.machine: EventMachine | None = None
        self.is_stronger = False

    def forget(self) -> None:
        self.machine, self.is_stronger = None, False

    def on_pick(self, first: EventMachine, onset: int) -> None:
        if not (first.state is State.SWAYING or first.event.was_in_coda_before(onset)):
            return
        if self.machine:
            transition = step(self.machine.state, self.machine.facts(onset))
            if not (transition and transition.effect is Effect.RETRIGGER):
                return
        self._begin(first, onset)

    def take_hop(self, first: EventMachine, clipped: bool) -> None:
        if machine := self.machine:
            machine.event.update(clipped)
            machine.classify(self._classifier)
            if transition := step(machine.state, machine.facts()):
                machine.state = transition.target
            # Once the knock has passed, the first earthquake would be taken for its sequel.
            is_knock = first.event.is_interrupted and machine.verdict is Verdict.DISTURBANCE
            if is_knock or machine.state is State.IDLE or machine.event.age_s > FOLLOWED_S:
                self.forget()
            elif machine.may_forecast:
                self._compare(first.event, machine.event)
        elif first.event.has_secondary_onset:
            self._begin(first, first.event.front_end.recent_onset(VERTICAL))

    def _begin(self, first: EventMachine, onset: int) -> None:
        self.machine = EventMachine(Event(first.event.front_end, onset), State.TRIGGERED)

    def _compare(self, first: Event, second: Event) -> None:
        if not self._pipeline.method.is_due(second, alarm_in_doubt=False):
            return
        whole = self._pipeline.response(self._pipeline.method.scenarios(second), second).whole
        self.is_stronger = any(
            whole[name].exceedance(peak) > SUPERSEDE_PROBABILITY
            for name, peak in zip(QUANTITIES, levels_of(first.ground_peaks), strict=True)
        )
        if self._pipeline.method.is_final and not self.is_stronger:
            self.forget()
