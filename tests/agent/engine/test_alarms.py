"""One alarm, stepped hop by hop on forecasts whose probabilities are given."""

import math
from types import SimpleNamespace

import pytest

from swaycast.agent.engine.alarms import Alarm, AlarmFacts, AlarmState, Announcement, step_alarm
from swaycast.agent.site.alarm import AlarmSettings
from swaycast.models.forecast import alarm_rule

IDLE, PREDICTED, EXCEEDED = AlarmState
QUANTITY, THRESHOLD = "roof_displacement_m", 0.015
UNLIKELY = alarm_rule.contradicting_probability(0.5)
PATIENT = alarm_rule.required_probability(0.5, 0.0)


def forecast(chance, soon=None):
    def peak(probability):
        return SimpleNamespace(exceedance={THRESHOLD: probability}.__getitem__)

    within = {(alarm_rule.horizon_s(1.0), QUANTITY): peak(chance if soon is None else soon)}
    return SimpleNamespace(whole={QUANTITY: peak(chance)}, within=within)


class Stepped(Alarm):
    def __init__(self, **settings):
        super().__init__(
            AlarmSettings(name="a", quantity=QUANTITY, threshold=THRESHOLD, **settings)
        )
        self.hop = 0

    def run(self, hops=1, exceeded=False, swaying=False, has_data=True):
        """What is announced, by the number of hops that came before it."""
        start, self.hop = self.hop, self.hop + hops
        news = [self.advance(start + k, exceeded, swaying, has_data) for k in range(hops)]
        return {k: each for k, each in enumerate(news) if each}


def raised(probability, reason):
    return Announcement("a", "raised", probability, reason)


def predicted():
    alarm = Stepped()
    alarm.evaluate(forecast(0.9), "forecast", True)
    assert alarm.run() == {0: raised(0.9, "forecast")}
    return alarm


def clearances(news):
    return {
        k: (each.reason, each.probability) for k, each in news.items() if each.state != "raised"
    }


@pytest.mark.parametrize(
    ("facts", "targets"),
    [
        (AlarmFacts(), [None, None, None]),
        (AlarmFacts(ended=True), [None, IDLE, IDLE]),
        (AlarmFacts(predicted=True), [PREDICTED, None, None]),
        (AlarmFacts(exceeded=True, predicted=True, unlikely_s=9), [EXCEEDED, EXCEEDED, None]),
        (AlarmFacts(unlikely_s=3), [None, None, None]),
        (AlarmFacts(unlikely_s=3.1), [None, IDLE, None]),
        (AlarmFacts(unlikely_s=9, swaying=True), [None, None, None]),
    ],
)
def test_the_table(facts, targets):
    rows = [step_alarm(state, facts) for state in AlarmState]
    assert [row and row.target for row in rows] == targets


def test_an_idle_alarm_is_silent():
    alarm = Stepped()
    assert not (alarm.is_raised or alarm.is_in_doubt or alarm.run(40, swaying=True) or alarm.end())


@pytest.mark.parametrize(
    ("chance", "soon", "will_update", "raises"),
    [
        (0.5, 0.5, True, True),
        (0.499, 0.499, True, False),
        (PATIENT, 0, True, True),
        (PATIENT - 0.001, 0, True, False),
        (0.5, 0, False, True),
        (0.499, 0, False, False),
        (0, 0, True, False),
    ],
)
def test_a_forecast_raises_at_the_break_even_once_waiting_has_a_cost(
    chance, soon, will_update, raises
):
    alarm = Stepped()
    alarm.evaluate(forecast(chance, soon), "regional", will_update)
    assert alarm.run() == ({0: raised(chance, "regional")} if raises else {})
    assert alarm.is_raised == raises


def test_a_raised_alarm_repeats_each_second_with_its_latest_probability():
    alarm = predicted()
    alarm.evaluate(forecast(0.7), "regional", True)
    assert alarm.run(30) == dict.fromkeys([9, 19, 29], raised(0.7, "forecast"))
    assert alarm.advance(100, False, False, True) == raised(0.7, "forecast")


@pytest.mark.parametrize("make", [Stepped, predicted])
def test_a_crossing_is_announced_at_once_and_only_the_events_end_clears_it(make):
    alarm = make()
    assert alarm.run(2, exceeded=True) == {0: raised(1.0, "measured")}
    alarm.evaluate(forecast(0.0), "forecast", True)
    assert set(alarm.run(100).values()) == {raised(1.0, "measured")}
    assert alarm.end() == Announcement("a", "cleared", 0.0, "ended")
    assert not (alarm.is_raised or alarm.run(20))


def test_a_contradiction_must_last_three_seconds():
    alarm = predicted()
    alarm.evaluate(forecast(UNLIKELY), "forecast", True)
    assert not clearances(alarm.run(29))
    alarm.evaluate(forecast(UNLIKELY + 0.001), "forecast", True)
    assert not clearances(alarm.run(50))
    alarm.evaluate(forecast(UNLIKELY), "forecast", True)
    assert clearances(alarm.run(50)) == {30: ("contradicted", UNLIKELY)}
    alarm.evaluate(forecast(0.8), "forecast", True)
    assert alarm.run(5) == {0: raised(0.8, "forecast")}


def test_a_contradiction_waits_for_data_and_for_the_sway_to_fall():
    alarm = predicted()
    alarm.discount()
    assert not clearances(alarm.run(100, has_data=False) | alarm.run(30))
    assert not clearances(alarm.run(100, swaying=True))
    assert clearances(alarm.run()) == {0: ("contradicted", 0.0)}


def test_a_preview_puts_an_alarm_in_doubt_but_neither_raises_nor_contradicts_it():
    alarm = Stepped()
    for chance, in_doubt in ((1.0, True), (0.5, True), (0.49, False)):
        alarm.preview(forecast(chance))
        assert (alarm.run(), alarm.is_in_doubt) == ({}, in_doubt)
    alarm = predicted()
    alarm.preview(forecast(0.0))
    assert set(alarm.run(100).values()) == {raised(0.9, "forecast")}
    assert not alarm.is_in_doubt


def test_a_forecast_that_nearly_raises_an_alarm_puts_it_in_doubt_until_it_is_discounted():
    alarm = Stepped()
    for chance, in_doubt in ((0.01, False), (0.49, True)):
        alarm.evaluate(forecast(chance), "forecast", True)
        assert alarm.is_in_doubt == in_doubt
    alarm.discount()
    assert not alarm.is_in_doubt


@pytest.mark.parametrize(("probability", "sigmas"), [(0.5, 0), (0.8413, 1), (0.0228, -2)])
def test_slow_sway_raises_at_the_alarms_own_probability(probability, sigmas):
    alarm = Stepped(probability=probability)
    assert alarm.raising_projection == pytest.approx(THRESHOLD * math.exp(0.2 * sigmas), rel=1e-3)
    alarm.project(alarm.raising_projection)
    alarm.evaluate(forecast(0.0), "regional", True)
    alarm.preview(forecast(0.0))
    assert alarm.run() == {0: raised(pytest.approx(probability), "forecast")}


@pytest.mark.parametrize("cost", [1e-300, 1e300])
def test_extreme_costs_give_a_finite_projection(cost):
    alarm = Stepped(false_alarm_cost=cost, missed_alarm_cost=1 / cost)
    assert THRESHOLD / 10 < alarm.raising_projection < 10 * THRESHOLD
