"""Fitting lognormal distributions."""

import math

from swaycast.kernels.arrays import Floats, Singles
from swaycast.kernels.compiler import compiled


@compiled
def log_moments(values: Singles, count: int, out: Floats) -> None:
    """Rows of the mean and the standard deviation of the logarithms of each row's first values."""
    for row in range(values.shape[0]):
        # Measured from the first, so that a small spread is not lost in rounding.
        first, total, squares = math.log(max(values[row, 0], 1e-15)), 0.0, 0.0
        for column in range(count):
            offset = math.log(max(values[row, column], 1e-15)) - first
            total, squares = total + offset, squares + offset * offset
        mean = total / count
        out[0, row], out[1, row] = first + mean, math.sqrt(max(squares / count - mean**2, 1e-12))
