"""The lifecycle on signals: what raises, holds and clears an alarm.

Where the verdict matters it is scripted, so that these tests do not depend on the fitted model.
"""

import numpy as np
import pytest
from scipy import signal

from support.engine import (
    LIFTS,
    MID,
    P_S,
    START,
    as_read,
    make_site,
    of_type,
    quiet,
    ridgecrest,
    shaken,
)
from swaycast.agent.engine import event_machine
from swaycast.agent.engine.engine import Engine
from swaycast.agent.engine.lifecycle import Verdict

ROOF = "roof_displacement_m"
MACHINES = {"name": "machines", "quantity": "floor_acceleration_m_s2", "threshold": 1.5}
FEW_MOTIONS = {"motions": 16}
REGIONAL = {"site": {"id": "a", "latitude": 35, "longitude": -117}, "region": {"id": "r"}}
SKIPPED_S = 12
ONSET_S = P_S - SKIPPED_S
GROUND = ridgecrest()[100 * SKIPPED_S :]
STRONG = shaken(make_site(), GROUND)


def engine_for(**sections):
    return Engine(make_site(forecast=FEW_MOTIONS, **sections), 100, START)


def raised(messages, **fields):
    return of_type(messages, "alarm", state="raised", **fields)


def cleared(messages):
    return of_type(messages, "alarm", state="cleared")


def knock(size_m_s2=4, seconds=3):
    ages = np.arange(100 * seconds)[:, None] / 100
    return size_m_s2 * np.sin(2 * np.pi * 8 * ages) * np.exp(-ages / 0.15) * [0.3, 1, 0.4]


@pytest.fixture
def script(monkeypatch):
    """Replaces the discriminator by a function from stream time to the verdict."""

    def install(verdict_at, confirmed=False):
        class Scripted:
            has_decided = True

            def __init__(self, guarded):
                self.verdict, self.confirmed = Verdict.UNDECIDED, confirmed

            def is_due(self, *_):
                return True

            def add_logit(self, logit, event):
                self.verdict = verdict_at(event.front_end.hops / 10)

        monkeypatch.setattr(event_machine, "Discriminator", Scripted)
        monkeypatch.setattr(Engine, "_classify", lambda *_: 0.0)

    return install


def test_a_probable_earthquake_is_forecast_but_alarms_only_in_the_hop_of_its_verdict(script):
    script(lambda t_s: Verdict.EARTHQUAKE if t_s > ONSET_S + 3 else Verdict.PROBABLE)
    engine = engine_for(alarm=[{**LIFTS, "probability": 0.05}])
    messages = engine.feed(as_read(STRONG.sensor_m_s2[:1500]))
    likely = [f.t_s for f in of_type(messages, "forecast") if f.exceedance["lifts"] > 0.3]
    assert likely[0] < ONSET_S + 2.5
    assert ONSET_S + 2.9 < raised(messages)[0].t_s < ONSET_S + 3.5
    assert raised(messages)[0].t_s in likely


def test_a_knock_in_a_harmless_earthquake_raises_nothing_then_or_later(script):
    script(lambda t_s: Verdict.DISTURBANCE if 20.2 < t_s < 22 else Verdict.EARTHQUAKE, True)
    samples = 0.01 * STRONG.sensor_m_s2[:3200]
    samples[2000:2300] += knock(8)
    messages = engine_for(alarm=[LIFTS, MACHINES]).feed(as_read(samples))
    assert of_type(messages, "forecast") and not raised(messages)


def test_a_knock_that_came_before_an_earthquake_is_not_its_peak(script):
    script(lambda t_s: Verdict.EARTHQUAKE if t_s > ONSET_S + 1 else Verdict.DISTURBANCE)
    samples = 0.01 * STRONG.sensor_m_s2[:1400]
    samples[980:1280] += knock()
    messages = engine_for(alarm=[MACHINES]).feed(as_read(samples))
    assert of_type(messages, "forecast")[-1].measured.floor_acceleration_m_s2 < 0.5
    assert not raised(messages, reason="measured")


@pytest.mark.parametrize("after_s", [0.5, 3])
def test_a_bump_and_a_tiny_regional_earthquake_raise_nothing(script, after_s):
    script(lambda _: Verdict.DISTURBANCE if after_s > 1 else Verdict.UNDECIDED)
    engine = engine_for(alarm=[LIFTS, MACHINES], **REGIONAL)
    engine.feed(as_read(np.concatenate((quiet(10), knock()[: round(100 * after_s)]))))
    (forecast,) = engine.on_regional(3.0, 0.3, 150, 30)
    assert max(forecast.exceedance.values()) < 0.05


@pytest.mark.parametrize("sensor", ["dead", "quiet", "knocked"])
def test_a_regional_alarm_holds_until_its_s_wave_is_overdue(script, sensor):
    script(lambda _: Verdict.DISTURBANCE)
    engine, later = engine_for(**REGIONAL), as_read(quiet(45))
    engine.feed(as_read(quiet(8)))
    if sensor == "dead":
        engine.skip(8)
        later[:] = np.nan
    if sensor == "knocked":
        later[100:400] += knock(0.5)
    (alarm,) = raised(engine.on_regional(7.8, 0.2, 30, 12))
    (clearance,) = cleared(engine.feed(later))
    assert 12 + 14.9 < clearance.t_s - alarm.t_s < 12 + 19


@pytest.mark.parametrize("gap_s", [1, 4, 12])
def test_a_long_gap_in_the_p_wave_clears_nothing_and_forecasts_resume(gap_s):
    samples, start = as_read(STRONG.sensor_m_s2[:3000]), round(100 * (ONSET_S + 2.5))
    samples[start : start + 100 * gap_s] = np.nan
    messages = engine_for(alarm=[{**LIFTS, "probability": 0.1}]).feed(samples)
    assert raised(messages)[0].t_s < start / 100
    assert not cleared(messages) and len({message.event for message in messages}) == 1
    resumed = [f.t_s - start / 100 - gap_s for f in of_type(messages, "forecast")]
    assert any(0 < after_s < 2 for after_s in resumed)


@pytest.mark.parametrize("stopped", [False, True])
def test_a_record_that_ends_clears_its_alarms_but_a_stopped_agent_does_not(stopped):
    engine = engine_for()
    assert raised(engine.feed(as_read(STRONG.sensor_m_s2[:2000])))
    *clearances, summary = engine.finish(stopped)
    assert len(clearances) == (not stopped) and summary.lower_bound and not engine.in_event


def test_a_building_left_leaning_has_its_alarm_cleared():
    building = {"storeys": 1, "height_m": 4, "masses_kg": 1e4, "stiffnesses_n_m": 1.6e6}
    site = make_site(building={**building, "yield_shears_n": 3e4})
    ground = np.concatenate(
        (1.5 * GROUND[:3000] * signal.windows.tukey(3000, 0.2)[:, None], quiet(25))
    )
    leaning_m = np.abs(shaken(site, ground).roof_displacement_m[-1]).max()
    alarms = [{**LIFTS, "threshold": float(leaning_m) / 2}]
    engine = engine_for(building=site.building, sensor={"floor": 0}, alarm=alarms)
    messages = engine.feed(as_read(ground))
    (clearance,) = cleared(messages)
    assert 30 < clearance.t_s < 50 and messages[-1].type == "summary" and not engine.in_event


def test_an_alarm_holds_while_the_building_rings_on_after_the_ground_is_still():
    building = {**MID, "period_s": 2.0, "damping": 0.015}
    ground = np.concatenate((GROUND[:2500] * signal.windows.tukey(2500, 0.1)[:, None], quiet(70)))
    shaking = shaken(make_site(building=building), ground)
    threshold = shaking.peak(ROOF) / 4
    near_s = np.flatnonzero(shaking.size(ROOF) > threshold / 2)[-1] / 100
    engine = engine_for(building=building, alarm=[{**LIFTS, "threshold": threshold}])
    (clearance,) = cleared(engine.feed(as_read(shaking.sensor_m_s2)))
    assert 45 < near_s < clearance.t_s < near_s + 10


def test_endless_wind_renews_the_event_and_keeps_only_the_alarm_that_still_sways(script):
    script(lambda _: Verdict.DISTURBANCE)
    times = np.arange(33000)[:, None] / 100
    envelope = np.interp(times, [0, 5, 20, 40, 60], [0, 0, 1, 1, 0.2])
    alarms = [LIFTS, {**LIFTS, "name": "comfort", "threshold": 0.003}]
    engine = engine_for(building={"storeys": 1, "height_m": 4, "period_s": 1}, alarm=alarms)
    messages = engine.feed(as_read(envelope * np.sin(2 * np.pi * times) * [0, 1, 0.3]))
    (clearance,), summary = cleared(messages), of_type(messages, "summary")[-1]
    assert (clearance.name, clearance.t_s) == ("lifts", summary.t_s)
    repeats = [alarm.t_s for alarm in raised(messages, name="comfort")]
    assert 300 < summary.t_s < repeats[-1] and np.diff(repeats).max() < 1.01


def test_each_change_of_state_is_reported_with_its_row(script):
    script(lambda _: Verdict.DISTURBANCE)
    engine, told = engine_for(), []
    engine.on_transition = told.append
    engine.feed(as_read(np.concatenate((quiet(10), knock(0.5), quiet(6)))))
    assert [text.split(" by row ")[0] for text in told] == [
        "IDLE to TRIGGERED",
        "TRIGGERED to DISTURBANCE",
        "DISTURBANCE to IDLE",
    ]
