"""What holds for any sequence of facts, with the event's table and an alarm's run together."""

from hypothesis import given, settings
from hypothesis import strategies as st

from swaycast.agent.engine.alarms import AlarmFacts, AlarmState, step_alarm
from swaycast.agent.engine.lifecycle import Effect, Facts, State, Verdict, may_raise, step

FLAGS = [name for name, kind in Facts.__annotations__.items() if kind is bool]
SECONDS = st.sampled_from([0, 0, 0, 4.9, 5, 10, 30, 59.9, 60, 299.9, 300])
FACTS = st.builds(
    lambda flags, **others: Facts(**dict.fromkeys(flags, True), **others),
    st.sets(st.sampled_from(FLAGS), max_size=5),
    verdict=st.sampled_from(Verdict),
    age_s=SECONDS,
    quiet_s=SECONDS,
    rejected_s=SECONDS,
    no_data_s=SECONDS,
    period_s=st.sampled_from([0.3, 1, 9]),
)
HOPS = st.lists(st.tuples(FACTS, st.booleans(), SECONDS), max_size=12)
"""Each has the facts, whether a crossing is forecast, and how long one has been unlikely."""
SUMMARISING = (Effect.RETRIGGER, Effect.SUPERSEDE, Effect.RENEW, Effect.END, Effect.ABANDON)
quickly = settings(deadline=None, max_examples=80)


class Site:
    """Carries out the effects, for one alarm, and notes what would be published."""

    def __init__(self, hops):
        self.state, self.alarm = State.IDLE, AlarmState.IDLE
        self.told, self.clearances = [], []
        for hop in hops:
            self.take(*hop)

    def take(self, facts, forecast=False, unlikely_s=0):
        facts = facts._replace(alarm_raised=self.alarm is not AlarmState.IDLE)
        if transition := step(self.state, facts):
            is_open = self.state is not State.IDLE
            if transition.effect in SUMMARISING:
                self.told.append("summary")
                is_open = False
            if transition.target is not State.IDLE and not is_open:
                self.told.append("opened")
            self.state = transition.target
            if transition.effect is Effect.END:
                self._step_alarm(AlarmFacts(ended=True), facts)
            if transition.effect is Effect.ABANDON:
                self.alarm = AlarmState.IDLE
        if self.state is not State.IDLE:
            trusted = may_raise(self.state, facts.verdict)
            exceeded = facts.sway_sustained or (trusted and facts.exceedance)
            predicted = forecast and (trusted or facts.regional)
            alarm_facts = AlarmFacts(False, exceeded, predicted, facts.swaying, unlikely_s)
            self._step_alarm(alarm_facts, facts)

    def _step_alarm(self, alarm_facts, facts):
        if row := step_alarm(self.alarm, alarm_facts):
            if row.target is AlarmState.IDLE:
                self.clearances.append((self.alarm, row.reason, facts))
            self.alarm = row.target


@quickly
@given(HOPS)
def test_each_event_has_one_summary_and_no_alarm_outlives_it(hops):
    site = Site(hops)
    assert site.state is not State.IDLE or site.alarm is AlarmState.IDLE
    site.take(Facts(stream_ended=True))
    assert site.told == ["opened", "summary"] * (len(site.told) // 2)
    assert site.alarm is AlarmState.IDLE


@quickly
@given(HOPS)
def test_no_alarm_clears_while_the_building_sways_or_an_s_wave_is_due(hops):
    for was, reason, facts in Site(hops).clearances:
        if not facts.stream_ended:
            assert not facts.swaying
            assert reason == "contradicted" or not (facts.s_wave_pending or facts.stopped)
        assert reason == "ended" or was is AlarmState.PREDICTED


@quickly
@given(HOPS, FACTS, st.booleans())
def test_an_alarm_clears_within_a_minute_of_stillness_or_silence(hops, last, silent):
    site = Site(hops)
    lasting = ("verdict", "confirmed", "sway_sustained", "past_peak", "revived", "period_s")
    still = Facts(**{name: getattr(last, name) for name in lasting})
    for second in range(61):
        site.take(still._replace(age_s=second, **{"no_data_s" if silent else "quiet_s": second}))
    assert (site.state, site.alarm) == (State.IDLE, AlarmState.IDLE)


@settings(deadline=None, max_examples=300)
@given(FACTS)
def test_from_any_state_an_event_with_an_alarm_ends_only_for_a_good_reason(facts):
    facts = facts._replace(alarm_raised=True, stream_ended=False)
    for state in State:
        transition = step(state, facts)
        if transition and transition.effect is Effect.END:
            assert not (facts.swaying or facts.s_wave_pending or facts.stopped)
            over = facts.quiet_s >= 5 or facts.no_data_s >= 60 or facts.age_s >= 300
            assert over or state is State.AWAITING_ARRIVAL


@settings(deadline=None, max_examples=300)
@given(FACTS)
def test_unchanging_facts_never_make_the_state_flicker(facts):
    for state in State:
        seen = []
        while (transition := step(state, facts)) and transition.effect is Effect.NONE:
            if transition.target is state:
                break
            assert transition.target not in seen
            seen.append(state)
            state = transition.target
