"""The first forecast, the site's prior, and a sensor with no vertical."""

import numpy as np
import pytest

from support.engine import LIFTS, as_read, make_site, of_type, ridgecrest, run_engine, shaken
from swaycast.models.motion.filtered_noise import ENERGY_PER_ARIAS


def messages_of(site, scale=1.0, vertical=1.0, until_s=36):
    samples = as_read(shaken(site, scale * ridgecrest()[1200 : 100 * until_s]).sensor_m_s2)
    return run_engine(site, samples * [vertical, 1, 1])


def at(messages, window_s):
    return min(of_type(messages, "forecast"), key=lambda own: abs(own.window_s - window_s))


def test_a_clear_onset_is_forecast_within_half_a_second_and_then_each_hop():
    windows_s = [own.window_s for own in of_type(messages_of(make_site(), until_s=25), "forecast")]
    assert 0.3 <= windows_s[0] <= 0.4
    assert np.diff(windows_s[:6]) == pytest.approx(0.1, abs=0.011)


def test_a_sudden_rise_is_forecast_at_once():
    ground = 0.01 * ridgecrest()[:3800]
    ground[3605:] *= 8
    site = make_site(alarm=[LIFTS | {"threshold": 5.0}])
    forecasts = of_type(run_engine(site, as_read(shaken(site, ground).sensor_m_s2)), "forecast")
    assert np.diff([own.t_s for own in forecasts if 36 < own.t_s < 36.8]).min() < 0.11


def test_forecasts_come_each_hop_only_while_an_alarm_is_in_doubt():
    def late_forecasts(threshold_m):
        site = make_site(alarm=[LIFTS | {"threshold": threshold_m, "probability": 0.6}])
        return [own for own in of_type(messages_of(site), "forecast") if own.window_s > 2.2]

    assert np.diff([own.t_s for own in late_forecasts(5.0)]).min() > 0.29
    assert np.diff([own.t_s for own in late_forecasts(0.08)]).min() < 0.11


def test_a_steeper_hazard_lowers_an_early_forecast_and_says_so():
    sites = [make_site(forecast={"hazard_slope": slope}) for slope in (None, 1, 2)]
    forecasts = [at(messages_of(site, 0.1, until_s=26), 2) for site in sites]
    medians = [own.peak.roof_displacement_m.median for own in forecasts]
    assert medians[0] > 1.3 * medians[1] > 1.3**2 * medians[2]
    for own in forecasts:
        unshifted = own.magnitude.mean - own.magnitude_shift
        assert unshifted == pytest.approx(forecasts[0].magnitude.mean, abs=0.01)


def test_two_horizontals_warn_when_the_vertical_is_missing():
    site = make_site()
    messages = messages_of(site, vertical=0.0, until_s=45)
    crossing_s = shaken(site, ridgecrest()[1200:]).crossing_s("roof_displacement_m", 0.015)
    first = of_type(messages, "alarm", state="raised")[0]
    assert (first.reason, first.t_s < crossing_s - 1) == ("forecast", True)
    assert (messages[-1].earthquake, messages[-1].undecided) == (True, False)


def test_the_summary_says_when_there_was_too_little_to_tell():
    summary = messages_of(make_site(), until_s=23)[-1]
    assert (summary.type, summary.undecided) == ("summary", True)


def test_the_published_arias_intensity_ends_near_the_true_one():
    last = of_type(messages_of(make_site(), until_s=60), "forecast")[-1]
    true_m_s = (ridgecrest()[:, 1:] ** 2).sum(axis=0).max() / 100 / ENERGY_PER_ARIAS
    assert last.arias_m_s.median == pytest.approx(true_m_s, rel=0.5)
