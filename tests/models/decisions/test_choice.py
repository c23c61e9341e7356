import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymcdm.methods import TOPSIS
from pymcdm.normalizations import vector_normalization

from swaycast.models.decisions.asset import ConsequenceMatrix
from swaycast.models.decisions.choice import Criterion, Preferences, decide
from swaycast.models.decisions.sweep import sweep
from swaycast.models.decisions.topsis import closeness
from swaycast.models.errors import InputError

EQUAL = (1 / 3, 1 / 3, 1 / 3)
NEGLIGIBLE = [(1e-12, 1e-12, 1e-12), (0, 0.05, 200)]


def matrix(rows):
    names = ("none", "alarm", "evacuate")[: len(rows)]
    return ConsequenceMatrix(names, tuple("abc"[: len(rows[0])]), np.array(rows, dtype=float))


def prefer(weights, floor=0.0, aversion=0.0, **method):
    criteria = (Criterion("abc"[i], weight, floor, aversion) for i, weight in enumerate(weights))
    return Preferences(tuple(criteria), **method)


def test_topsis_reference():
    decision = decide(matrix([(0.010, 0.27, 800), (0.002, 0.30, 900)]), prefer(EQUAL))
    assert decision.action == "alarm"
    assert decision.scores["alarm"] == pytest.approx(0.8756, abs=1e-4)


@pytest.mark.parametrize(("floor", "score", "action"), [(0, 0.5858, "alarm"), (0.001, 0, "none")])
def test_the_floor_stops_alarms_on_negligible_risk(floor, score, action):
    decision = decide(matrix(NEGLIGIBLE), prefer((0.5, 0.25, 0.25), floor))
    assert decision.scores["alarm"] == pytest.approx(score, abs=1e-4)
    assert decision.action == action


@pytest.mark.parametrize(("weight", "action"), [(0.413, "none"), (0.415, "alarm")])
def test_without_a_floor_the_casualty_weight_alone_decides(weight, action):
    rest = (1 - weight) / 2
    assert decide(matrix(NEGLIGIBLE), prefer((weight, rest, rest))).action == action


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shape", [(2, 2), (2, 3), (5, 3), (8, 7)])
def test_topsis_agrees_with_pymcdm(shape):
    random = np.random.default_rng(3)
    for _ in range(25):
        losses, weights = random.lognormal(0, 3, shape), random.dirichlet(np.ones(shape[1]))
        expected = TOPSIS(vector_normalization)(losses, weights, -np.ones(shape[1]))
        assert closeness(losses, weights, np.zeros(shape[1])) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["topsis", "utility"])
@pytest.mark.parametrize("rows", [[(0, 0, 0)] * 3, [(1, 2, 3)] * 2, [(1, 2, 3)]])
def test_a_tie_is_no_action(method, rows):
    assert decide(matrix(rows), prefer(EQUAL, method=method)).action == "none"


def test_a_column_of_zeros_contributes_nothing():
    with_zeros = decide(matrix([(0, 3, 1), (0, 1, 2)]), prefer(EQUAL))
    assert with_zeros.scores == pytest.approx(
        decide(matrix([(3, 1), (1, 2)]), prefer((0.5, 0.5))).scores
    )


@settings(deadline=None, derandomize=True)
@given(arrays(float, (3, 3), elements=st.floats(0, 1e300)), st.sampled_from(["topsis", "utility"]))
def test_scores_lie_between_0_and_1(losses, method):
    scores = decide(matrix(losses), prefer(EQUAL, method=method)).scores.values()
    assert all(-1e-12 <= score <= 1 + 1e-12 for score in scores)


@pytest.mark.parametrize("value", [np.nan, np.inf, -1])
def test_a_loss_that_is_no_number_is_named(value):
    with pytest.raises(InputError, match="b of action 'alarm'"):
        matrix([(1, 1), (1, value)])


def test_neutral_utility_is_a_weighted_sum():
    decision = decide(matrix([(4, 0), (1, 10)]), prefer((0.8, 0.2), method="utility"))
    assert decision.scores == pytest.approx({"none": 0.2, "alarm": 0.8 * 0.75})


def test_multiplicative_utility_has_keeney_and_raiffas_form():
    # K = 2 with equal weights is k₁ = k₂ = 1/3, so U = (u₁ + u₂ + u₁u₂)/3.
    losses = matrix([(4, 10), (1, 5)])
    decision = decide(losses, prefer((0.5, 0.5), method="utility", interaction=2))
    assert decision.scores["alarm"] == pytest.approx((0.75 + 0.5 + 0.75 * 0.5) / 3)


def test_risk_aversion_prefers_two_middling_losses_to_one_large():
    losses = matrix([(10, 0), (0, 10), (6, 6)])
    assert decide(losses, prefer((0.5, 0.5), method="utility")).action == "none"
    averse = decide(losses, prefer((0.5, 0.5), aversion=3, method="utility"))
    assert averse.action == "evacuate"
    assert averse.scores["evacuate"] == pytest.approx(1 - np.expm1(1.8) / np.expm1(3))


def test_a_sweep_finds_where_straight_lines_cross():
    def at(x):
        return matrix([(x,), (0.5 * x + 1.1,), (3.65,)])

    spans = sweep(at, np.linspace(0, 8, 9), {"one": prefer((1,))})["one"]
    assert [span.action for span in spans] == ["none", "alarm", "evacuate"]
    assert [span.start for span in spans] == pytest.approx([0, 2.2, 5.1], abs=1 / 64)
    assert spans[-1].end == 8
