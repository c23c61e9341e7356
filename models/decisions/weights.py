"""Weights of criteria: given outright, or from pairwise comparisons (AHP; Saaty 1980)."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError

# Saaty's mean consistency index of random matrices, for 3 to 10 criteria.
RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49)
HIGHEST_CONSISTENCY_RATIO = 0.1


class Comparison(NamedTuple):
    more: str
    less: str
    times: float


class Priorities(NamedTuple):
    weights: dict[str, float]
    consistency_ratio: float


def normalised(weights: Mapping[str, float]) -> dict[str, float]:
    """The weights, scaled to sum to 1."""
    cure = "Give weights of 0 or more, and at least one above 0."
    for name, weight in weights.items():
        if not 0 <= weight < np.inf:
            raise InputError(f"the weights cannot be normalised: {name} has {weight}", cure)
    largest = max(weights.values(), default=0.0)
    if largest == 0:
        raise InputError("the weights cannot be normalised: they sum to 0", cure)
    total = sum(weight / largest for weight in weights.values())
    return {name: weight / largest / total for name, weight in weights.items()}


def from_comparisons(criteria: Sequence[str], comparisons: Sequence[Comparison]) -> Priorities:
    """The principal eigenvector of the comparisons, which must cover every pair and agree."""
    ratios = _ratio_matrix(criteria, comparisons)
    roots, vectors = np.linalg.eig(ratios)
    principal = int(np.argmax(roots.real))
    count = len(criteria)
    consistency = 0.0
    if count > 2:
        index = max(float(roots[principal].real) - count, 0.0) / (count - 1)
        consistency = index / RANDOM_INDEX[min(count, 10) - 3]
    if consistency > HIGHEST_CONSISTENCY_RATIO:
        raise InputError(
            f"the comparisons are contradictory (consistency ratio {consistency:.2f}, above "
            f"{HIGHEST_CONSISTENCY_RATIO}): {_worst_triple(criteria, ratios)}",
            "Revise one of these three.",
        )
    weights = dict(zip(criteria, np.abs(vectors[:, principal].real).tolist(), strict=True))
    return Priorities(normalised(weights), consistency)


def _ratio_matrix(criteria: Sequence[str], comparisons: Sequence[Comparison]) -> Floats:
    ratios = np.eye(len(criteria))
    for more, less, times in comparisons:
        for name in {more, less}.difference(criteria):
            raise InputError(f"{name!r} is not a criterion", f"Use {', '.join(criteria)}.")
        row, column = criteria.index(more), criteria.index(less)
        if ratios[row, column] and not np.isclose(ratios[row, column], times, rtol=0.01):
            raise InputError(
                f"the comparisons are contradictory: {more} matters both "
                f"{ratios[row, column]:.3g} and {times:.3g} times as much as {less}",
                "Compare each pair of different criteria once.",
            )
        ratios[row, column], ratios[column, row] = times, 1 / times
    for row, column in np.argwhere(ratios == 0):
        raise InputError(
            f"{criteria[row]} is not compared with {criteria[column]}", "Compare every pair."
        )
    return ratios


def _worst_triple(criteria: Sequence[str], ratios: Floats) -> str:
    def disagreement(triple: tuple[int, int, int]) -> float:
        i, j, k = triple
        return float(abs(np.log(ratios[i, j] * ratios[j, k] / ratios[i, k])))

    i, j, k = max(combinations(range(len(criteria)), 3), key=disagreement)
    return (
        f"{criteria[i]} is {ratios[i, j]:.3g} times {criteria[j]}, which is {ratios[j, k]:.3g} "
        f"times {criteria[k]}, yet {criteria[i]} is {ratios[i, k]:.3g} times {criteria[k]}"
    )
