"""Random draws that give a steady answer from few samples."""

from statistics import NormalDist

import numpy as np

from swaycast.kernels.arrays import Floats


def stratified_normals(variables: int, count: int, random: np.random.Generator) -> Floats:
    """A Latin hypercube of standard normals, a row for each variable.

    Every row holds the same `count` equally likely values, with a mean of exactly 0 and a variance
    of exactly 1. Rows are reordered towards zero correlation (Iman and Conover 1982).
    """
    values = np.array([NormalDist().inv_cdf((i + 0.5) / count) for i in range(count)])
    values /= values.std()
    rows = random.permuted(np.tile(values, (variables, 1)), axis=1)
    if count > 2 * variables:
        whitened = np.linalg.solve(np.linalg.cholesky(rows @ rows.T / count), rows)
        rows = values[whitened.argsort(axis=1).argsort(axis=1)]
    return rows
