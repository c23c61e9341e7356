"""One instance of the lifecycle: an event, its verdict and its state."""

from collections.abc import Callable
from typing import Any

from swaycast.agent.engine import lifecycle
from swaycast.agent.engine.discriminator import Discriminator
from swaycast.agent.engine.event import Event
from swaycast.agent.engine.lifecycle import Facts, State, Verdict
from swaycast.models.units import HOPS_PER_S, RATE_HZ

Classifier = Callable[[Event], float]
"""Gives the logit of "this is an earthquake"."""

SAME_ONSET_S = 1
"""A pick this soon after the onset belongs to it."""
LEAP_CLASSIFIED_S = 0.55
"""How long the classifier needs to see a leap for, before its verdict is about that leap."""


class EventMachine:
    def __init__(self, event: Event, state: State, guarded: bool = False) -> None:
        self.event, self.state = event, state
        self.discriminator = Discriminator(guarded)
        self.sway_sustained = state is State.SWAYING
        self._rejected_hops = 0

    @property
    def verdict(self) -> Verdict:
        return self.discriminator.verdict

    @property
    def is_earthquake(self) -> bool:
        """As the summary has it: the building was really shaken."""
        likely = self.discriminator.confirmed or self.verdict >= Verdict.PROBABLE
        return likely or self.sway_sustained

    @property
    def may_forecast(self) -> bool:
        allowed = lifecycle.may_forecast(self.state, self.verdict)
        return allowed and not self.event.is_interrupted

    @property
    def may_raise(self) -> bool:
        return lifecycle.may_raise(self.state, self.verdict) and self._is_verdict_current

    @property
    def _is_verdict_current(self) -> bool:
        event = self.event
        return event.since_leap_s > LEAP_CLASSIFIED_S and not event.front_end.is_mostly_filled_in

    def classify(
        self, classifier: Classifier, alarm_in_doubt: bool = False, exceeding: bool = False
    ) -> None:
        """Once a hop, after the event has taken it."""
        event = self.event
        if event.triggered and self.discriminator.is_due(event, alarm_in_doubt, exceeding):
            self.discriminator.add_logit(classifier(event), event)
            if self.verdict is Verdict.EARTHQUAKE and self._is_verdict_current:
                event.accept()
            elif self.verdict is Verdict.DISTURBANCE:
                event.reject(self.discriminator.confirmed)
        rejected = self.verdict is Verdict.DISTURBANCE
        self._rejected_hops = (self._rejected_hops + (not event.is_in_outage)) * rejected

    def facts(self, onset: int | None = None, **others: Any) -> Facts:
        """Its own facts, and `others` that the supervisor knows. `onset` is that of a pick."""
        event, front_end = self.event, self.event.front_end
        if onset is not None and (
            not event.triggered or onset - event.onset >= SAME_ONSET_S * RATE_HZ
        ):
            others |= {"pick": True, "faded": event.had_faded_before(onset)}
        return Facts(
            verdict=self.verdict,
            confirmed=self.discriminator.confirmed,
            sway_sustained=self.sway_sustained,
            past_peak=event.has_peaked,
            revived=event.has_revived,
            offset_step=front_end.baseline.stepped,
            age_s=event.age_s,
            quiet_s=event.quiet_s,
            rejected_s=self._rejected_hops / HOPS_PER_S,
            no_data_s=front_end.no_data_hops / HOPS_PER_S,
            period_s=front_end.period_s,
            **others,
        )
