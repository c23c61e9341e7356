from datetime import timedelta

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
    run_engine,
    shaken,
)
from swaycast.agent.engine.engine import Engine

SITE = make_site()
SHAKING = shaken(SITE, np.concatenate((ridgecrest(), quiet(30))))
SAMPLES = as_read(SHAKING.sensor_m_s2)
CROSSING_S = SHAKING.crossing_s("roof_displacement_m", 0.015)


@pytest.fixture(scope="module")
def messages():
    return run_engine(SITE, SAMPLES)


def test_one_earthquake_is_one_event_told_in_order(messages):
    assert [message.seq for message in messages] == list(range(len(messages)))
    assert len({message.event for message in messages}) == 1
    assert messages[0].onset_s == pytest.approx(P_S, abs=0.3)
    assert all(message.time == START + timedelta(seconds=message.t_s) for message in messages)
    assert (messages[-2].state, messages[-1].type) == ("cleared", "summary")
    assert messages[-1].t_s < 90


def test_the_alarm_comes_early_and_is_repeated_each_second(messages):
    raised = of_type(messages, "alarm", state="raised")
    assert raised[0].t_s < CROSSING_S - 3
    assert np.diff([alarm.t_s for alarm in raised]).max() == pytest.approx(1)
    assert all(alarm.expires > alarm.time + timedelta(seconds=1) for alarm in raised)
    assert raised[-1].reason == "measured"


def test_forecasts_start_within_half_a_second_and_go_on_past_the_peak(messages):
    forecasts = of_type(messages, "forecast")
    peak_s = SHAKING.size("roof_displacement_m").argmax() / 100
    times = [forecast.t_s for forecast in forecasts if forecast.t_s < peak_s + 1]
    assert forecasts[0].window_s == pytest.approx(0.35, abs=0.05)
    assert np.diff(times).max() < 0.501
    assert times[-1] > peak_s
    assert next(f for f in forecasts if f.p_wave).window_s < 3.25


def test_no_forecast_is_below_what_the_building_has_done(messages):
    so_far = np.maximum.accumulate(SHAKING.size("roof_displacement_m"))
    for forecast in of_type(messages, "forecast"):
        roof = forecast.peak.roof_displacement_m
        assert roof.p05 <= roof.median <= roof.p95
        assert roof.median >= 0.97 * so_far[round(100 * forecast.t_s)]


def test_the_summary_is_what_an_independent_building_did(messages):
    for quantity, measured in messages[-1].measured:
        # Ten storeys pass nothing above 13 Hz to the roof, and the ground's peak lies partly there.
        tolerance = 0.25 if quantity == "pga_m_s2" else 0.02
        assert measured == pytest.approx(SHAKING.peak(quantity), rel=tolerance)


@pytest.mark.parametrize("chunk", [1, 7, 100_000])
def test_chunks_change_no_message(messages, chunk):
    assert run_engine(SITE, SAMPLES, chunk=chunk) == messages


def test_a_message_needs_no_sample_after_its_time(messages):
    forecast = of_type(messages, "forecast")[6]
    engine = Engine(SITE, 100, START)
    engine.warm_up()
    assert engine.feed(SAMPLES[: round(100 * forecast.t_s) + 1]) == [
        message for message in messages if message.t_s <= forecast.t_s
    ]


@pytest.mark.parametrize("rate_hz", [25, 50, 70, 250, 500])
def test_any_rate_warns_in_time_and_measures_the_same(rate_hz):
    messages = run_engine(
        SITE, as_read(signal.resample_poly(SHAKING.sensor_m_s2, rate_hz, 100)), rate_hz
    )
    assert of_type(messages, "alarm")[0].t_s < CROSSING_S - 2
    measured = of_type(messages, "summary")[0].measured.roof_displacement_m
    assert measured == pytest.approx(SHAKING.peak("roof_displacement_m"), rel=0.02)


def test_the_papers_method_forecasts_once_from_three_seconds():
    (forecast,) = of_type(run_engine(make_site(forecast={"method": "paper"}), SAMPLES), "forecast")
    assert (forecast.method, forecast.window_s) == ("paper", 3)
    assert 3 <= forecast.t_s - forecast.onset_s < 3.2
    assert forecast.p_wave.pa_m_s2 == pytest.approx(np.abs(ridgecrest()[:2545, 0]).max(), rel=0.15)


def test_filterpy_can_stand_in():
    building = {"storeys": 2, "height_m": 7, "period_s": 0.4}
    sites = [make_site(building=building, forecast={"ukf": ukf}) for ukf in ("numba", "filterpy")]
    samples = as_read(shaken(sites[0], ridgecrest()[1700:2800]).sensor_m_s2)
    ours, theirs = (of_type(run_engine(site, samples), "forecast")[-1].peak for site in sites)
    assert theirs.drift_ratio.median == pytest.approx(ours.drift_ratio.median, rel=1e-3)


@pytest.mark.parametrize(
    ("building", "floor", "tolerance"),
    [
        ({**MID, "period_s": [0.8, 1.3]}, None, 0.03),
        (MID, 0, 0.01),
        (MID, 5, 0.05),
        ({"storeys": 200, "height_m": 700, "period_s": 9.0}, None, 0.15),
        (
            {
                "storeys": 1,
                "height_m": 4,
                "masses_kg": 1e4,
                "stiffnesses_n_m": 1.6e6,
                "yield_shears_n": 3e4,
            },
            None,
            0.15,
        ),
    ],
    ids=["two periods", "on the ground", "halfway up", "200 storeys", "yielding"],
)
def test_other_buildings_alarm_in_time_and_are_measured(building, floor, tolerance):
    site = make_site(building=building, sensor={"floor": floor})
    shaking = shaken(site, ridgecrest())
    messages = run_engine(site, as_read(shaking.sensor_m_s2))
    assert of_type(messages, "alarm")[0].t_s < shaking.crossing_s("roof_displacement_m", 0.015)
    measured = of_type(messages, "summary")[-1].measured.roof_displacement_m
    assert measured == pytest.approx(shaking.peak("roof_displacement_m"), rel=tolerance)


def test_an_uncertain_building_widens_the_forecast(messages):
    site = make_site(building={**MID, "mass_cov": 0.3, "stiffness_cov": 0.3, "damping_cov": 0.4})
    sure, unsure = (
        of_type(run, "forecast")[6].peak.roof_displacement_m
        for run in (messages, run_engine(site, SAMPLES[:2700]))
    )
    assert unsure.p95 / unsure.p05 > sure.p95 / sure.p05
    assert unsure.median == pytest.approx(sure.median, rel=0.15)


def test_the_aftershock_is_a_new_event_with_its_own_alarm():
    messages = run_engine(
        SITE, as_read(np.concatenate([SHAKING.sensor_m_s2, 0.5 * SHAKING.sensor_m_s2]))
    )
    first, second = of_type(messages, "summary")
    assert second.onset_s == pytest.approx(95 + P_S, abs=1)
    assert second.measured.drift_ratio == pytest.approx(first.measured.drift_ratio / 2, rel=0.01)
    assert of_type(messages, "alarm", event=second.event)[0].t_s < 95 + CROSSING_S - 1


def test_an_earthquake_in_a_foreshocks_coda_is_caught():
    ground = np.concatenate((0.01 * ridgecrest(), quiet(25))) + np.concatenate(
        (quiet(25), ridgecrest())
    )
    messages = run_engine(SITE, as_read(shaken(SITE, ground).sensor_m_s2))
    assert 25 + P_S < of_type(messages, "alarm")[0].t_s < 25 + CROSSING_S - 2


def test_an_alarm_that_the_s_wave_contradicts_is_cleared():
    ground = ridgecrest().copy()
    ground[2650:] *= 0.01
    site = make_site(alarm=[{**LIFTS, "threshold": 0.02}])
    messages = run_engine(site, as_read(shaken(site, ground).sensor_m_s2))
    (cleared,) = of_type(messages, "alarm", state="cleared")
    assert (cleared.reason, cleared.t_s < 45) == ("contradicted", True)
    assert of_type(messages, "alarm")[-1] == cleared


def test_costs_and_action_times_move_the_alarm():
    alarm = {**LIFTS, "threshold": 0.08}
    alarms = [
        {**alarm, "name": "cheap", "false_alarm_cost": 1, "missed_alarm_cost": 9},
        {**alarm, "name": "slow", "action_time_s": 30},
        {**alarm, "name": "plain"},
        {**alarm, "name": "sure", "probability": 0.99},
    ]
    messages = run_engine(make_site(alarm=alarms), SAMPLES[:4500])
    cheap, slow, plain, sure = (of_type(messages, "alarm", name=a["name"])[0].t_s for a in alarms)
    assert cheap < slow < plain < sure


def test_a_regional_estimate_warns_before_the_p_wave_and_lapses_if_nothing_comes():
    site = make_site(site={"id": "a", "latitude": 35, "longitude": -117}, region={"id": "r"})
    engine = Engine(site, 100, START)
    engine.feed(SAMPLES[:1000])
    assert of_type(engine.on_regional(4.0, 0.3, 95, 20), "alarm") == []
    forecast, alarm = engine.on_regional(7.2, 0.3, 25, 4)
    assert (forecast.method, alarm.reason) == ("regional", "regional")
    later = engine.feed(as_read(quiet(40)))
    assert (later[-2].state, later[-1].earthquake) == ("cleared", False)
    assert not of_type(later, "trigger")
