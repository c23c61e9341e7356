"""The unscented transform with Julier's sigma points, a column for each.

Matrices have rows padded to whole packs. `root` is the upper Cholesky factor of the covariance.
"""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import inlined
from swaycast.kernels.lanes import WIDTH, load, store

KAPPA = 1.0
"""Positive, so that every weight is positive and the covariance stays positive definite."""


@inlined
def spread_points(mean: Floats, covariance: Floats, root: Floats, points: Floats) -> None:
    """The centre, then the centre plus each row of the root, then minus each."""
    size = mean.shape[0]
    for row in range(size):
        first = row // WIDTH * WIDTH
        for lane in range(first, root.shape[1], WIDTH):
            rest = load(covariance, row, lane)
            for above in range(row):
                rest -= load(root, above, lane) * root[above, row]
            store(root, row, lane, rest)
        scale = 1 / np.sqrt(root[row, row])
        for lane in range(first, root.shape[1], WIDTH):
            store(root, row, lane, load(root, row, lane) * scale)
    reach = np.sqrt(size + KAPPA)
    for row in range(size):
        for point in range(points.shape[1]):
            points[row, point] = mean[row]
        for column in range(row + 1):
            points[row, 1 + column] += reach * root[column, row]
            points[row, 1 + size + column] -= reach * root[column, row]


@inlined
def multiply(matrix: Floats, points: Floats, moved: Floats) -> None:
    """`matrix @ points`, passing over the zeros of a sparse matrix."""
    for row in range(matrix.shape[0]):
        for lane in range(0, points.shape[1], WIDTH):
            store(moved, row, lane, load(points, row, lane) * matrix[row, row])
        for column in range(matrix.shape[1]):
            weight = matrix[row, column]
            if weight != 0 and column != row:
                for lane in range(0, points.shape[1], WIDTH):
                    more = load(points, column, lane) * weight
                    store(moved, row, lane, load(moved, row, lane) + more)


@inlined
def take_moments(
    moved: Floats, noise: Floats, scratch: Floats, mean: Floats, covariance: Floats
) -> None:
    size = mean.shape[0]
    weight = 0.5 / (size + KAPPA)
    for row in range(size):
        total = 2 * KAPPA * moved[row, 0]
        for point in range(1, 2 * size + 1):
            total += moved[row, point]
        mean[row] = weight * total
        for point in range(2 * size + 1):
            scratch[point, row] = moved[row, point] - mean[row]
        scratch[0, row] *= np.sqrt(2 * KAPPA)
    for row in range(size):
        for lane in range(0, covariance.shape[1], WIDTH):
            plus = load(scratch, 0, lane) * scratch[0, row]
            minus = plus * 0.0
            for point in range(1, size + 1):
                plus += load(scratch, point, lane) * scratch[point, row]
                minus += load(scratch, size + point, lane) * scratch[size + point, row]
            store(covariance, row, lane, (plus + minus) * weight + load(noise, row, lane))


@inlined
def carry_covariances(root: Floats, moved: Floats, scratch: Floats, cross: Floats) -> None:
    """Carry other variables' covariances with the state (columns) through the same transform."""
    size = root.shape[0]
    scale = 0.5 / np.sqrt(size + KAPPA)
    for lane in range(0, cross.shape[1], WIDTH):
        for row in range(size):
            rest = load(cross, row, lane)
            for above in range(row):
                rest -= load(scratch, above, 0) * root[above, row]
            store(scratch, row, 0, rest * (1 / root[row, row]))
        for row in range(size):
            total = load(scratch, 0, 0) * 0.0
            for point in range(size):
                slope = moved[row, 1 + point] - moved[row, 1 + size + point]
                total += load(scratch, point, 0) * slope
            store(cross, row, lane, total * scale)
