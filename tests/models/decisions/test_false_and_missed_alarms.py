"""Grasso, Beck and Manfredi (2005). Intensities are log10 of PGA in cm/s²."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from swaycast.models.decisions import propagation
from swaycast.models.decisions.propagation import Errors, Normal
from swaycast.models.decisions.real_time import PowerLaw, Prediction, verdict
from swaycast.models.decisions.thresholds import WarningProblem
from swaycast.models.errors import InputError

LOS_ANGELES = WarningProblem(critical=2, cutoff=1, hazard_slope=1.06, sigma=0.44)
EXAMPLE = WarningProblem(1.99, 1.09, 1.06, 0.44)


@pytest.mark.parametrize(
    ("problem", "false", "missed"), [(LOS_ANGELES, 0.4122, 0.0380), (EXAMPLE, 0.3999, 0.0505)]
)
def test_eqs_27_and_37(problem, false, missed):
    assert problem.p_false_alarm(2.22) == pytest.approx(false, abs=2e-4)
    assert problem.p_missed_alarm(2.22) == pytest.approx(missed, abs=2e-4)


def test_missed_alarms_depend_on_the_cutoff():
    assert WarningProblem(2, 0, 1.06, 0.44).p_missed_alarm(2.22) == pytest.approx(0.003, abs=5e-4)


def test_shares_agree_with_counted_earthquakes_under_bias():
    random = np.random.default_rng(0)
    truth = 1 + random.exponential(1 / (1.06 * np.log(10)), 1_000_000)
    alarms = truth - random.normal(0.2, 0.44, truth.size) > 1.7
    problem = WarningProblem(2, 1, 1.06, 0.44, bias=0.2)
    counted = [alarms, alarms & (truth <= 2), ~alarms & (truth > 2)]
    assert list(problem.shares(1.7).values()) == pytest.approx(np.mean(counted, axis=1), rel=0.02)
    near = abs(truth - 1.5) < 0.02
    assert problem.p_silence(1.5, 1.7) == pytest.approx(np.mean(~alarms[near]), abs=0.01)


@pytest.mark.parametrize("sigma", [1e-9, 1e-3, 0.44, 3])
@pytest.mark.parametrize("slope", [0.05, 1.06, 10])
def test_far_thresholds_reach_the_limits(sigma, slope):
    problem = WarningProblem(2, 1, slope, sigma)
    assert problem.p_false_alarm(-400) == pytest.approx(1 - 10**-slope)
    assert problem.p_missed_alarm(400) == pytest.approx(10**-slope)
    for warning in np.linspace(-12, 12, 49):
        assert 0 <= problem.p_false_alarm(warning) <= 1
        assert 0 <= problem.p_missed_alarm(warning) <= 1


def test_a_perfect_prediction_never_errs():
    problem = WarningProblem(2, 1, 1.06, 1e-7)
    assert (problem.p_false_alarm(2), problem.p_missed_alarm(2)) == pytest.approx((0, 0), abs=1e-6)


def test_threshold_from_costs():
    assert LOS_ANGELES.warning_for_costs(1, 9) == pytest.approx(1.857, abs=1e-3)


def test_the_hazard_prior_lowers_the_mean():
    assert WarningProblem(2, -5, 1.06, 0.44).warning_for_costs(1, 1) == pytest.approx(
        2.47, abs=5e-3
    )


@pytest.mark.parametrize("tolerances", [(0.4, None), (None, 0.0505), (0.4, 0.06)])
def test_threshold_from_tolerances(tolerances):
    assert EXAMPLE.warning_for_tolerance(*tolerances) == pytest.approx(2.22, abs=0.002)


@pytest.mark.parametrize(
    ("tolerances", "named"),
    [((0.1, 0.01), "no threshold meets both"), ((0.95, None), "always"), ((None, 0.5), "never")],
)
def test_tolerances_that_set_no_threshold(tolerances, named):
    with pytest.raises(InputError, match=named):
        LOS_ANGELES.warning_for_tolerance(*tolerances)


def test_eqs_49_51_and_54():
    prediction = Prediction(1.6, 0.44)
    assert prediction.p_false_alarm(1.4) == pytest.approx(0.3247, abs=1e-4)
    assert prediction.p_missed_alarm(1.4) == pytest.approx(0.6753, abs=1e-4)
    assert prediction.warning(1.4, 0.4) == pytest.approx(1.5115, abs=1e-4)


@pytest.mark.parametrize(
    ("predicted", "time_left_s", "expected"),
    [(1.6, 9, "alarm"), (1.6, 3, "alarm"), (1.6, 2, "none"), (1.4, 9, "wait"), (1.4, 3, "none")],
)
def test_the_rule_respects_the_activation_time(predicted, time_left_s, expected):
    assert verdict(predicted, 1.5115, time_left_s, action_time_s=3) == expected


def test_eqs_58_and_59_against_their_integrals():
    drift, loss = PowerLaw(1e-4, 0.9, 0.35), PowerLaw(2e8, 1.4, 0.6)
    levels = np.linspace(-2, 5, 1401)
    weights = norm.pdf(levels, 1.6, 0.44) * 0.005
    ln_drifts = np.log(1e-4 * 10 ** (0.9 * levels))
    response = Prediction(1.6, 0.44).through(drift)
    assert response.p_missed_alarm(np.log10(0.005)) == pytest.approx(
        weights @ norm.sf(np.log(0.005), ln_drifts, 0.35)
    )

    def integrand(ln_drift):
        density = weights @ norm.pdf(ln_drift, ln_drifts, 0.35)
        return density * norm.sf(np.log(1e5), np.log(2e8) + 1.4 * ln_drift, 0.6)

    assert response.through(loss).p_missed_alarm(5) == pytest.approx(quad(integrand, -14, 2)[0])


@pytest.mark.parametrize(("model_sd", "total"), [(0.243, 0.459), (0.3, 0.492)])
def test_eq_8_from_the_printed_inputs(model_sd, total):
    errors = Errors(Normal(0, 0.5), Normal(0, 0), Normal(0, model_sd))
    analytic = propagation.analytic_error(errors, *propagation.cua_heaton_slopes())
    assert analytic == pytest.approx((0, total), abs=5e-4)
    simulated = propagation.simulated_error(errors, propagation.cua_heaton)
    assert simulated == pytest.approx((0, total), abs=3e-3)


def test_monte_carlo_agrees_with_eqs_8_and_9_for_a_linear_model():
    errors = Errors(Normal(0.2, 0.4), Normal(0.1, 0.5), Normal(-0.03, 0.2))
    simulated = propagation.simulated_error(errors, lambda m, r: 0.8 * m - 0.6 * np.log(r))
    assert simulated == pytest.approx(propagation.analytic_error(errors, 0.8, -0.6), abs=3e-3)
