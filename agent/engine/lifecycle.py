"""The life of an event, as a state machine: every transition is a row of `TRANSITIONS`.

`step` is pure, and gives the first row that matches, so priority is the order of the table. The
supervisor gathers the facts and carries out the effects. Alarms have their own table, in alarms.py.
"""

from collections.abc import Callable
from enum import Enum, IntEnum, auto
from typing import NamedTuple

QUIET_S = 5
REJECTED_S = 10
WAIT_FOR_S_WAVE_S = 30
NO_DATA_HOLD_S = 60
"""An earthquake that silences the sensor is taken to go on for this long."""
LONGEST_EVENT_S = 300


class State(Enum):
    IDLE = auto()
    AWAITING_ARRIVAL = auto()
    """A regional estimate has come, and the sensor has felt nothing yet."""
    TRIGGERED = auto()
    DISTURBANCE = auto()
    SWAYING = auto()
    """The building sways near a threshold with no earthquake recognised: wind, or far waves."""
    EARTHQUAKE = auto()
    CODA = auto()


class Verdict(IntEnum):
    """What the last few seconds look like, from least to most like an earthquake."""

    DISTURBANCE = auto()
    UNDECIDED = auto()
    PROBABLE = auto()
    EARTHQUAKE = auto()


class Effect(Enum):
    """Each value is the manual's description."""

    NONE = ""
    AWAIT = "open an event"
    TRIGGER = "`trigger`"
    RETRIGGER = "`summary`, `trigger`; alarms carry over"
    SUPERSEDE = "`summary`, `trigger`; alarms carry over to the secondary event"
    RENEW = "`summary`, `trigger`; only the alarms that still sway carry over"
    END = "clear the alarms, `summary`"
    ABANDON = "`summary`; alarms are left to expire"


class Facts(NamedTuple):
    stream_ended: bool = False
    stopped: bool = False
    """The live agent is shutting down, which says nothing about the building."""
    regional: bool = False
    pick: bool = False
    exceedance: bool = False
    """A threshold is crossed, or about to be, whatever the cause."""
    verdict: Verdict = Verdict.UNDECIDED
    confirmed: bool = False
    """The verdict has been EARTHQUAKE for long enough that the event stays one."""
    sway_sustained: bool = False
    """At some time in this event the building's own motion raised an alarm, or is raising one."""
    swaying: bool = False
    """The building has lately swung to near the threshold of a raised alarm."""
    faded: bool = False
    """The signal was back in the noise just before the pick."""
    past_peak: bool = False
    revived: bool = False
    offset_step: bool = False
    s_wave_pending: bool = False
    """By a regional estimate."""
    alarm_raised: bool = False
    secondary_pending: bool = False
    secondary_stronger: bool = False
    age_s: float = 0.0
    quiet_s: float = 0.0
    rejected_s: float = 0.0
    """How long the verdict has been DISTURBANCE."""
    no_data_s: float = 0.0
    period_s: float = 1.0


class Row(NamedTuple):
    sources: frozenset[State]
    when: str
    holds: Callable[[Facts], bool]
    target: State | None
    """None leaves the state as it is."""
    effect: Effect = Effect.NONE


def _is_too_old(facts: Facts) -> bool:
    return facts.age_s >= LONGEST_EVENT_S


def _is_held(facts: Facts) -> bool:
    waiting = facts.secondary_pending and not _is_too_old(facts)
    return facts.s_wave_pending or facts.swaying or facts.pick or waiting


def _has_died_down(facts: Facts) -> bool:
    s_wave_has_come = facts.past_peak or facts.age_s >= WAIT_FOR_S_WAVE_S
    return s_wave_has_come and facts.quiet_s >= max(QUIET_S, 2 * facts.period_s)


def _is_dismissed(facts: Facts) -> bool:
    if facts.alarm_raised:
        return False
    lapsed = max(facts.quiet_s, facts.no_data_s) >= QUIET_S or facts.rejected_s >= REJECTED_S
    return facts.offset_step or (lapsed and facts.verdict < Verdict.PROBABLE)


def _any_of(*states: State) -> frozenset[State]:
    return frozenset(states)


_UNCLASSIFIED = _any_of(State.TRIGGERED, State.DISTURBANCE)
_SHAKING = _any_of(State.EARTHQUAKE, State.CODA)
FELT = _UNCLASSIFIED | _SHAKING | {State.SWAYING}
OPEN = FELT | {State.AWAITING_ARRIVAL}

# fmt: off
TRANSITIONS = (
    Row(OPEN, "the record has ended",
        lambda f: f.stream_ended, State.IDLE, Effect.END),
    Row(OPEN, "the agent is stopped",
        lambda f: f.stopped, State.IDLE, Effect.ABANDON),
    Row(_any_of(State.IDLE), "a regional estimate comes",
        lambda f: f.regional, State.AWAITING_ARRIVAL, Effect.AWAIT),
    Row(_any_of(State.IDLE, State.AWAITING_ARRIVAL), "a pick, or an exceedance",
        lambda f: f.pick or f.exceedance, State.TRIGGERED, Effect.TRIGGER),
    Row(_any_of(State.DISTURBANCE), "a new pick",
        lambda f: f.pick, State.TRIGGERED, Effect.RETRIGGER),
    Row(_SHAKING | {State.TRIGGERED}, "a new pick, after the signal has faded into the noise",
        lambda f: f.pick and f.faded, State.TRIGGERED, Effect.RETRIGGER),
    Row(FELT, "a secondary event could be stronger",
        lambda f: f.secondary_stronger, State.TRIGGERED, Effect.SUPERSEDE),
    Row(FELT, f"{LONGEST_EVENT_S} s old, and swaying",
        lambda f: _is_too_old(f) and f.swaying, State.SWAYING, Effect.RENEW),
    Row(FELT - _SHAKING, "the verdict is `EARTHQUAKE`",
        lambda f: f.verdict is Verdict.EARTHQUAKE, State.EARTHQUAKE),
    Row(_UNCLASSIFIED, "the sway is sustained",
        lambda f: f.sway_sustained, State.SWAYING),
    Row(_any_of(State.TRIGGERED), "the verdict is `DISTURBANCE`",
        lambda f: f.verdict is Verdict.DISTURBANCE, State.DISTURBANCE),
    Row(_any_of(State.DISTURBANCE), "the verdict is no longer `DISTURBANCE`",
        lambda f: f.verdict is not Verdict.DISTURBANCE, State.TRIGGERED),
    Row(_SHAKING, "the verdict falls below `PROBABLE` before the earthquake is confirmed",
        lambda f: f.verdict < Verdict.PROBABLE and not f.confirmed, State.TRIGGERED),
    Row(_any_of(State.EARTHQUAKE), "past the peak",
        lambda f: f.past_peak and not f.revived, State.CODA),
    Row(_any_of(State.CODA), "the shaking revives",
        lambda f: f.revived or not f.past_peak, State.EARTHQUAKE),
    # This row guards all below it.
    Row(OPEN, "swaying, or an S wave, a pick or a secondary event is pending",
        _is_held, None),
    Row(_any_of(State.AWAITING_ARRIVAL), "nothing has arrived",
        lambda f: True, State.IDLE, Effect.END),
    Row(FELT, f"no data for {NO_DATA_HOLD_S} s, or {LONGEST_EVENT_S} s old",
        lambda f: f.no_data_s >= NO_DATA_HOLD_S or _is_too_old(f), State.IDLE, Effect.END),
    Row(FELT, f"quiet for {QUIET_S} s and two periods, and past the peak or "
        f"{WAIT_FOR_S_WAVE_S} s old",
        _has_died_down, State.IDLE, Effect.END),
    Row(_UNCLASSIFIED, "no alarm is raised, and the offset steps; or, with a verdict below "
        f"`PROBABLE`, quiet or no data for {QUIET_S} s, or `DISTURBANCE` for {REJECTED_S} s",
        _is_dismissed, State.IDLE, Effect.END),
)
# fmt: on

_ROWS_FROM = {
    state: [(number, row) for number, row in enumerate(TRANSITIONS, 1) if state in row.sources]
    for state in State
}


class Transition(NamedTuple):
    row: int
    """Counted from 1, as in the manual."""
    source: State
    target: State
    effect: Effect

    def __str__(self) -> str:
        when = TRANSITIONS[self.row - 1].when.replace("`", "")
        return f"{self.source.name} to {self.target.name} by row {self.row}: {when}"


def step(state: State, facts: Facts) -> Transition | None:
    """The first row that matches, if any does."""
    for number, row in _ROWS_FROM[state]:
        if row.holds(facts):
            return Transition(number, state, row.target or state, row.effect)
    return None


class Permissions(NamedTuple):
    """In any open event, a regional forecast and sustained sway may raise an alarm besides."""

    forecasts: bool = False
    """From the site's own signal, while the verdict is PROBABLE or better."""
    raises: bool = False
    """On such a forecast or on one exceedance, while the verdict is EARTHQUAKE."""
    peaks_count: bool = False
    """Whether a regional forecast starts from the measured motion, and not from rest."""


PERMISSIONS = {
    State.IDLE: Permissions(),
    State.AWAITING_ARRIVAL: Permissions(),
    State.TRIGGERED: Permissions(forecasts=True),
    State.DISTURBANCE: Permissions(),
    State.SWAYING: Permissions(forecasts=True),
    State.EARTHQUAKE: Permissions(forecasts=True, raises=True, peaks_count=True),
    State.CODA: Permissions(raises=True, peaks_count=True),
}


def may_forecast(state: State, verdict: Verdict) -> bool:
    return PERMISSIONS[state].forecasts and verdict >= Verdict.PROBABLE


def may_raise(state: State, verdict: Verdict) -> bool:
    return PERMISSIONS[state].raises and verdict is Verdict.EARTHQUAKE
