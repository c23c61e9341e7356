"""Each row of the event's table, at its limits. No signals are involved."""

import ast
from pathlib import Path

import pytest

from swaycast.agent.engine import lifecycle
from swaycast.agent.engine.lifecycle import Effect, Facts, State, Verdict, step

IDLE, AWAITING, TRIGGERED, DISTURBANCE, SWAYING, EARTHQUAKE, CODA = State
FELT = (TRIGGERED, DISTURBANCE, SWAYING, EARTHQUAKE, CODA)
OPEN = (AWAITING, *FELT)
USUAL = {
    IDLE: Facts(),
    AWAITING: Facts(s_wave_pending=True),
    TRIGGERED: Facts(),
    DISTURBANCE: Facts(verdict=Verdict.DISTURBANCE),
    SWAYING: Facts(sway_sustained=True),
    EARTHQUAKE: Facts(verdict=Verdict.EARTHQUAKE),
    CODA: Facts(verdict=Verdict.EARTHQUAKE, past_peak=True),
}
"""Facts under which each state lasts."""
STAYS, ENDS = None, (IDLE, Effect.END)
RETRIGGERS = (TRIGGERED, Effect.RETRIGGER)
DIED_DOWN = {"quiet_s": 5, "age_s": 30}


def to(state):
    return state, Effect.NONE


CASES = [
    (State, {}, STAYS),
    (OPEN, {"stream_ended": True, "swaying": True}, ENDS),
    (OPEN, {"stopped": True}, (IDLE, Effect.ABANDON)),
    ([IDLE], {"stopped": True, "stream_ended": True, "swaying": True}, STAYS),
    ([IDLE], {"regional": True}, (AWAITING, Effect.AWAIT)),
    (OPEN, {"regional": True}, STAYS),
    ([IDLE, AWAITING], {"pick": True}, (TRIGGERED, Effect.TRIGGER)),
    ([IDLE, AWAITING], {"exceedance": True}, (TRIGGERED, Effect.TRIGGER)),
    (FELT, {"exceedance": True, "faded": True}, STAYS),
    ([DISTURBANCE], {"pick": True}, RETRIGGERS),
    ([TRIGGERED, EARTHQUAKE, CODA], {"pick": True, "faded": True}, RETRIGGERS),
    ([TRIGGERED, SWAYING, EARTHQUAKE, CODA], {"pick": True, **DIED_DOWN}, STAYS),
    ([SWAYING], {"pick": True, "faded": True}, STAYS),
    (FELT, {"secondary_stronger": True}, (TRIGGERED, Effect.SUPERSEDE)),
    (FELT, {"age_s": 300, "swaying": True}, (SWAYING, Effect.RENEW)),
    (FELT, {"age_s": 299.9, "swaying": True}, STAYS),
    ([TRIGGERED, DISTURBANCE, SWAYING], {"verdict": Verdict.EARTHQUAKE}, to(EARTHQUAKE)),
    ([TRIGGERED, SWAYING, EARTHQUAKE, CODA], {"verdict": Verdict.PROBABLE}, STAYS),
    ([TRIGGERED, DISTURBANCE], {"sway_sustained": True}, to(SWAYING)),
    ([EARTHQUAKE, CODA], {"sway_sustained": True}, STAYS),
    ([TRIGGERED], {"verdict": Verdict.DISTURBANCE}, to(DISTURBANCE)),
    ([SWAYING], {"verdict": Verdict.DISTURBANCE, "rejected_s": 99, "offset_step": True}, STAYS),
    ([DISTURBANCE, EARTHQUAKE, CODA], {"verdict": Verdict.UNDECIDED}, to(TRIGGERED)),
    ([EARTHQUAKE, CODA], {"verdict": Verdict.DISTURBANCE}, to(TRIGGERED)),
    ([DISTURBANCE], {"verdict": Verdict.PROBABLE}, to(TRIGGERED)),
    (
        [EARTHQUAKE, CODA],
        {"verdict": Verdict.DISTURBANCE, "confirmed": True, "rejected_s": 99, "offset_step": True},
        STAYS,
    ),
    ([EARTHQUAKE], {"past_peak": True}, to(CODA)),
    ([EARTHQUAKE], {"past_peak": True, "revived": True}, STAYS),
    ([CODA], {"revived": True}, to(EARTHQUAKE)),
    ([CODA], {"past_peak": False}, to(EARTHQUAKE)),
    (OPEN, {"s_wave_pending": True, "no_data_s": 99, "age_s": 999}, STAYS),
    (FELT, {"swaying": True, "no_data_s": 99, **DIED_DOWN}, STAYS),
    (FELT, {"secondary_pending": True, **DIED_DOWN}, STAYS),
    (FELT, {"secondary_pending": True, "age_s": 300}, ENDS),
    ([AWAITING], {"s_wave_pending": False}, ENDS),
    (FELT, {"alarm_raised": True, "no_data_s": 59.9}, STAYS),
    (FELT, {"alarm_raised": True, "no_data_s": 60}, ENDS),
    (FELT, {"alarm_raised": True, "no_data_s": 61}, ENDS),
    (FELT, {"age_s": 301}, ENDS),
    (FELT, {"alarm_raised": True, **DIED_DOWN}, ENDS),
    (FELT, {"alarm_raised": True, "quiet_s": 6, "age_s": 31}, ENDS),
    (FELT, {"alarm_raised": True, "quiet_s": 4.9, "age_s": 30}, STAYS),
    (FELT, {"alarm_raised": True, "quiet_s": 7.9, "age_s": 30, "period_s": 4}, STAYS),
    (FELT, {"alarm_raised": True, "quiet_s": 8, "age_s": 30, "period_s": 4}, ENDS),
    ([SWAYING, EARTHQUAKE], {"quiet_s": 5, "age_s": 29.9}, STAYS),
    ([CODA], {"quiet_s": 5}, ENDS),
    ([TRIGGERED, DISTURBANCE], {"offset_step": True}, ENDS),
    ([TRIGGERED, DISTURBANCE], {"quiet_s": 5}, ENDS),
    ([TRIGGERED, DISTURBANCE], {"no_data_s": 6}, ENDS),
    ([TRIGGERED, DISTURBANCE], {"quiet_s": 4.9, "no_data_s": 4.9, "rejected_s": 9.9}, STAYS),
    ([DISTURBANCE], {"rejected_s": 10}, ENDS),
    ([DISTURBANCE], {"rejected_s": 11}, ENDS),
    ([TRIGGERED], {"verdict": Verdict.PROBABLE, "quiet_s": 9, "no_data_s": 9}, STAYS),
    (
        [TRIGGERED, DISTURBANCE],
        {"alarm_raised": True, "offset_step": True, "quiet_s": 9, "rejected_s": 99},
        STAYS,
    ),
]
STEPS = [
    (state, changes, step(state, USUAL[state]._replace(**changes)), expected)
    for states, changes, expected in CASES
    for state in states
]


def test_each_case():
    for state, changes, transition, expected in STEPS:
        outcome = (transition.target, transition.effect) if transition else to(state)
        assert outcome == (expected or to(state)), (state, changes)


def test_every_row_is_reached():
    rows = {transition.row for _, _, transition, _ in STEPS if transition}
    assert sorted(rows) == list(range(1, len(lifecycle.TRANSITIONS) + 1))


def test_a_transition_names_its_row():
    transition = step(TRIGGERED, Facts(verdict=Verdict.EARTHQUAKE))
    assert str(transition) == "TRIGGERED to EARTHQUAKE by row 9: the verdict is EARTHQUAKE"


def test_only_a_current_earthquake_verdict_may_raise_an_alarm():
    allowed = {(s, v) for s in State for v in Verdict if lifecycle.may_raise(s, v)}
    assert allowed == {(EARTHQUAKE, Verdict.EARTHQUAKE), (CODA, Verdict.EARTHQUAKE)}


def test_forecasts_need_a_probable_earthquake_that_has_not_peaked():
    allowed = {(s, v) for s in State for v in Verdict if lifecycle.may_forecast(s, v)}
    verdicts = (Verdict.PROBABLE, Verdict.EARTHQUAKE)
    assert allowed == {(s, v) for s in (TRIGGERED, SWAYING, EARTHQUAKE) for v in verdicts}


def test_only_an_earthquakes_peaks_count():
    assert [s for s in State if lifecycle.PERMISSIONS[s].peaks_count] == [EARTHQUAKE, CODA]


def test_facts_are_frozen_and_false_unless_stated():
    facts = Facts()
    assert {name for name, value in facts._asdict().items() if value} == {"verdict", "period_s"}
    with pytest.raises(AttributeError):
        facts.pick = True


def test_it_needs_only_the_standard_library():
    nodes = ast.walk(ast.parse(Path(lifecycle.__file__).read_text(encoding="utf-8")))
    imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    modules = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert modules == {"collections.abc", "enum", "typing"}
