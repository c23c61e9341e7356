import pytest

from swaycast.models.decisions.weights import Comparison, from_comparisons, normalised
from swaycast.models.errors import InputError


def compare(*pairs):
    return from_comparisons("abc", [Comparison(*pair) for pair in pairs])


def test_ahp_reference():
    weights, ratio = compare(("a", "b", 3), ("a", "c", 5), ("b", "c", 2))
    assert list(weights.values()) == pytest.approx([0.6483, 0.2297, 0.1220], abs=1e-4)
    # The largest root of a 3 × 3 reciprocal matrix is 1 + q + 1/q, with q³ = a₁₂a₂₃/a₁₃.
    q = (3 * 2 / 5) ** (1 / 3)
    assert ratio == pytest.approx((q + 1 / q - 2) / 2 / 0.58)


@pytest.mark.parametrize(
    ("pairs", "named"),
    [
        ([("a", "b", 3), ("b", "c", 3), ("c", "a", 3)], "contradictory.*a is 3 times b"),
        ([("a", "b", 3), ("b", "a", 3)], "contradictory: b matters both"),
        ([("a", "a", 3)], "contradictory"),
        ([("a", "b", 3), ("b", "c", 3)], "a is not compared with c"),
        ([("a", "z", 3)], "'z' is not a criterion"),
    ],
)
def test_bad_comparisons_are_named(pairs, named):
    with pytest.raises(InputError, match=named):
        compare(*pairs)


@pytest.mark.parametrize("weights", [(0, 0), (1, -1), (1, float("nan")), (1, float("inf")), ()])
def test_weights_that_cannot_be_normalised(weights):
    with pytest.raises(InputError, match="cannot be normalised"):
        normalised(dict(zip("ab", weights, strict=False)))


def test_huge_weights_do_not_overflow():
    assert normalised({"a": 1.5e308, "b": 0.5e308}) == pytest.approx({"a": 0.75, "b": 0.25})
