"""TOPSIS as in Cremen and Galasso (2021), Eqs 6–9, with a floor under each column's scale."""

import numpy as np

from swaycast.kernels.arrays import Floats


def closeness(losses: Floats, weights: Floats, floors: Floats) -> Floats:
    """A score for each row: 1 if it is best in every column, 0 if worst, 0.5 if all rows tie.

    Eq 6 divides a column by its length, so saving 1e-12 casualties would count like saving a
    hundred. A column shorter than its floor is divided by the floor. Floors of 0 give the paper.
    """
    scales = np.maximum(np.hypot.reduce(losses, axis=0), floors)
    weighted = weights * np.divide(losses, scales, out=np.zeros(losses.shape), where=scales > 0)
    from_best = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    from_worst = np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    span = from_best + from_worst
    scores: Floats = np.divide(from_worst, span, out=np.full(len(span), 0.5), where=span > 0)
    return scores
