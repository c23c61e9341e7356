"""A network with one hidden layer."""

import math

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import compiled, inlined


@inlined
def _add_row(totals: Floats, matrix: Floats, row: int, factor: float) -> None:
    for column in range(len(totals)):
        totals[column] += factor * matrix[row, column]


@compiled
def evaluate(
    features: Floats,
    lowest: Floats,
    highest: Floats,
    linear: Floats,
    inner: Floats,
    inner_bias: Floats,
    outer: Floats,
    bias: Floats,
    out: Floats,
) -> None:
    """A row of `out` for each row of features, by the formula of models/mlp.py."""
    hidden = np.empty(len(inner_bias))
    for row in range(len(out)):
        hidden.fill(0)
        for column in range(len(bias)):
            out[row, column] = bias[column]
        for at in range(len(lowest)):
            value = min(max(features[row, at], lowest[at]), highest[at])
            _add_row(hidden, inner, at, value)
            _add_row(out[row], linear, at, value)
        for unit in range(len(hidden)):
            _add_row(out[row], outer, unit, math.tanh(hidden[unit] + inner_bias[unit]))
