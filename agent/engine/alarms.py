"""The life of each named alarm, as a state machine of the same form as the event's.

No alarm reads another's state. A raised alarm is announced again each second.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from statistics import NormalDist
from typing import Literal, NamedTuple

from swaycast.agent.site.alarm import AlarmSettings
from swaycast.models.forecast import alarm_rule
from swaycast.models.forecast.simulator import ResponseForecast
from swaycast.models.structure import swell
from swaycast.models.units import HOPS_PER_S

CONTRADICTION_S = 3


class AlarmState(Enum):
    IDLE = auto()
    PREDICTED = auto()
    EXCEEDED = auto()


class AlarmFacts(NamedTuple):
    ended: bool = False
    exceeded: bool = False
    predicted: bool = False
    swaying: bool = False
    """The building has lately swung to near this alarm's threshold."""
    unlikely_s: float = 0.0
    """How long, with the sensor working, a crossing has been thought unlikely."""


class AlarmRow(NamedTuple):
    sources: tuple[AlarmState, ...]
    when: str
    holds: Callable[[AlarmFacts], bool]
    target: AlarmState
    reason: str | None
    """Of the message. None stands for the source of the prediction."""


# fmt: off
ALARM_TRANSITIONS = (
    AlarmRow((AlarmState.PREDICTED, AlarmState.EXCEEDED), "the event ends",
             lambda f: f.ended, AlarmState.IDLE, "ended"),
    AlarmRow((AlarmState.IDLE, AlarmState.PREDICTED), "the threshold is crossed",
             lambda f: f.exceeded, AlarmState.EXCEEDED, "measured"),
    AlarmRow((AlarmState.IDLE,), "a crossing is likely enough",
             lambda f: f.predicted, AlarmState.PREDICTED, None),
    AlarmRow((AlarmState.PREDICTED,),
             f"a crossing has been unlikely for {CONTRADICTION_S} s, and it is not swaying",
             lambda f: f.unlikely_s > CONTRADICTION_S and not f.swaying,
             AlarmState.IDLE, "contradicted"),
)
# fmt: on


def step_alarm(state: AlarmState, facts: AlarmFacts) -> AlarmRow | None:
    """The first row that matches, if any does."""
    for row in ALARM_TRANSITIONS:
        if state in row.sources and row.holds(facts):
            return row
    return None


@dataclass(frozen=True)
class Announcement:
    name: str
    state: Literal["raised", "cleared"]
    probability: float
    reason: str


class Alarm:
    def __init__(self, settings: AlarmSettings) -> None:
        self.settings, self.state = settings, AlarmState.IDLE
        self._unlikely_below = alarm_rule.contradicting_probability(settings.break_even_probability)
        self._ln_crossing = NormalDist(math.log(settings.threshold), swell.LN_STD)
        break_even = min(max(settings.break_even_probability, 1e-9), 1 - 1e-9)
        self.raising_projection = math.exp(self._ln_crossing.inv_cdf(break_even))
        """The projected peak of slow sway at which a crossing is likely enough."""
        self._probability, self._is_near = 0.0, False
        self._prediction: str | None = None
        """The source of a prediction that the next step will act on."""
        self._reason = ""
        self._unlikely_hops = self._repeat_hop = 0

    @property
    def is_raised(self) -> bool:
        return self.state is not AlarmState.IDLE

    @property
    def is_in_doubt(self) -> bool:
        """Not raised, though the last forecast came near to raising it."""
        return self.state is AlarmState.IDLE and self._is_near and self._probability > 0

    def evaluate(self, response: ResponseForecast, source: str, will_update: bool) -> None:
        """Take a forecast that is allowed to raise the alarm, or to contradict it."""
        if self._prediction:
            return
        quantity, threshold = self.settings.quantity, self.settings.threshold
        probability = self._probability = response.whole[quantity].exceedance(threshold)
        if self.is_raised:
            return
        soon = response.within[self.settings.deadline].exceedance(threshold)
        urgency = soon / max(probability, 1e-12) if will_update else 1.0
        required = alarm_rule.required_probability(self.settings.break_even_probability, urgency)
        self._is_near = alarm_rule.is_in_doubt(probability, soon, required)
        if probability >= required:
            self._prediction = source

    def project(self, peak: float) -> None:
        """Take a projected peak of slow sway that has reached `raising_projection`."""
        self._probability, self._prediction = self._ln_crossing.cdf(math.log(peak)), "forecast"

    def preview(self, response: ResponseForecast) -> None:
        """Take a forecast that is allowed to do neither."""
        if not (self.is_raised or self._prediction):
            peak = response.whole[self.settings.quantity]
            self._probability = peak.exceedance(self.settings.threshold)
            self._is_near = self._probability >= self.settings.break_even_probability

    def discount(self) -> None:
        """The signal behind the last forecast has proved to be a disturbance."""
        self._probability = 0.0

    def advance(
        self, hop: int, exceeded: bool, swaying: bool, has_data: bool
    ) -> Announcement | None:
        """Step the machine. `has_data` marks a new hop in which the sensor was working."""
        if not (exceeded or self._prediction or self.is_raised):
            return None
        unlikely = self._probability <= self._unlikely_below
        self._unlikely_hops = (self._unlikely_hops + has_data) * unlikely
        facts = AlarmFacts(
            exceeded=exceeded,
            predicted=self._prediction is not None,
            swaying=swaying,
            unlikely_s=self._unlikely_hops / HOPS_PER_S,
        )
        if self._step(facts) or hop >= self._repeat_hop:
            self._repeat_hop = hop + HOPS_PER_S
            return self._announcement()
        return None

    def end(self) -> Announcement | None:
        self._probability = 0.0
        return self._announcement() if self._step(AlarmFacts(ended=True)) else None

    def _step(self, facts: AlarmFacts) -> bool:
        prediction, self._prediction = self._prediction, None
        if row := step_alarm(self.state, facts):
            self.state, self._reason = row.target, row.reason or prediction or ""
        return row is not None

    def _announcement(self) -> Announcement:
        probability = 1.0 if self.state is AlarmState.EXCEEDED else self._probability
        state: Literal["raised", "cleared"] = "raised" if self.is_raised else "cleared"
        return Announcement(self.settings.name, state, probability, self._reason)
