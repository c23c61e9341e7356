"""Where the decision changes as the shaking grows."""

from collections.abc import Callable, Mapping
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.decisions.asset import Asset, ConsequenceMatrix
from swaycast.models.decisions.choice import Preferences, decide
from swaycast.models.hazard.magnitude import Magnitudes
from swaycast.models.hazard.shaking import Earthquake, Intensity

MAGNITUDES = np.linspace(4.0, 7.5, 36)
INTENSITIES_G = np.geomspace(0.01, 2.0, 47)
_HALVINGS = 5


class Span(NamedTuple):
    action: str
    start: float
    end: float


Spans = dict[str, list[Span]]
"""For each set of weights, the best actions in order of rising shaking."""


def magnitude_sweep(
    asset: Asset, sets: Mapping[str, Preferences], distance_km: float, lead_time_s: float
) -> Spans:
    def matrix_at(magnitude: float) -> ConsequenceMatrix:
        earthquake = Earthquake(Magnitudes.exactly(magnitude), distance_km)
        return asset.consequences(earthquake, lead_time_s)

    return sweep(matrix_at, MAGNITUDES, sets)


def intensity_sweep(
    asset: Asset, sets: Mapping[str, Preferences], measure: Literal["pga", "sa"], lead_time_s: float
) -> Spans:
    def matrix_at(value_g: float) -> ConsequenceMatrix:
        intensity = Intensity(pga_g=value_g) if measure == "pga" else Intensity(sa_g=value_g)
        return asset.consequences(intensity, lead_time_s)

    return sweep(matrix_at, INTENSITIES_G, sets)


def sweep(
    matrix_at: Callable[[float], ConsequenceMatrix], values: Floats, sets: Mapping[str, Preferences]
) -> Spans:
    """Decide at each value, and narrow each change down to 1/32 of a step."""
    remembered = cache(matrix_at)
    return {name: _spans(remembered, values.tolist(), chosen) for name, chosen in sets.items()}


def _spans(
    matrix_at: Callable[[float], ConsequenceMatrix], values: list[float], preferences: Preferences
) -> list[Span]:
    def best(value: float) -> str:
        return decide(matrix_at(value), preferences).action

    def changes(low: float, high: float, halvings: int) -> list[tuple[str, float]]:
        middle = (low + high) / 2
        if best(low) == best(high):
            return []
        if halvings == 0:
            return [(best(high), middle)]
        return changes(low, middle, halvings - 1) + changes(middle, high, halvings - 1)

    starts = [(best(values[0]), values[0])]
    for low, high in pairwise(values):
        starts += changes(low, high, _HALVINGS)
    ends = [start for _, start in starts[1:]] + values[-1:]
    return [Span(action, start, end) for (action, start), end in zip(starts, ends, strict=True)]
