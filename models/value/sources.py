"""Earthquakes sampled from area sources (Ozer et al., Section 3.1.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.hazard.magnitude import GutenbergRichter

_TRIAL_POINTS = 50_000


@dataclass(frozen=True)
class AreaSource:
    name: str
    a_value: float
    magnitudes: GutenbergRichter
    outline_km: Floats
    """Corners, east and north of the asset."""

    @property
    def yearly_rate(self) -> float:
        """Eq 19."""
        law = self.magnitudes
        above_lowest, above_highest = (10 ** (-law.b_value * m) for m in (law.lowest, law.highest))
        return float(10**self.a_value * (above_lowest - above_highest) / (1 - above_highest))

    def points_km(self, random: np.random.Generator) -> Floats:
        """Many points, uniform over the area."""
        corners = self.outline_km
        points = random.uniform(corners.min(axis=0), corners.max(axis=0), (_TRIAL_POINTS, 2))
        east, north = points.T
        inside = np.zeros(len(points), dtype=bool)
        for (east_0, north_0), (east_1, north_1) in zip(
            corners, np.roll(corners, 1, 0), strict=True
        ):
            if north_0 != north_1:
                crossing = east_0 + (north - north_0) * (east_1 - east_0) / (north_1 - north_0)
                inside ^= ((north_0 > north) != (north_1 > north)) & (east < crossing)
        if inside.sum() < 100:
            cause = f"source {self.name!r} encloses next to no area"
            raise InputError(cause, "List its corners in order around it.", place="source")
        return np.asarray(points[inside])


class Event(NamedTuple):
    source: AreaSource
    magnitude: float
    epicentre_km: Floats
    weight: float
    """Its probability among the catalog's events."""


@dataclass(frozen=True)
class Catalog:
    events: tuple[Event, ...]
    yearly_rate: float


def circle_km(radius_km: float) -> Floats:
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    return radius_km * np.column_stack([np.sin(angles), np.cos(angles)])


def sample_catalog(
    sources: Sequence[AreaSource], count: int, farthest_km: float, random: np.random.Generator
) -> Catalog:
    """Earthquakes within `farthest_km` of the asset.

    The paper draws magnitudes from the Gutenberg–Richter law, which leaves a handful of the large
    ones that do the damage. These are drawn evenly and weighted by that law: the same expectation
    with a smaller error.
    """
    areas = [source.points_km(random) for source in sources]
    near = [points[np.hypot(*points.T) <= farthest_km] for points in areas]
    shares = np.array([len(part) / len(whole) for part, whole in zip(near, areas, strict=True)])
    rates = shares * [source.yearly_rate for source in sources]
    if not rates.any():
        cure = "Check that corners are [longitude, latitude], or raise --max-distance-km."
        raise InputError(f"no source is within {farthest_km:g} km", cure, place="source")
    events = []
    for index in random.choice(len(sources), count, p=rates / rates.sum()):
        law = sources[index].magnitudes
        magnitude = random.uniform(law.lowest, law.highest)
        epicentre_km = random.choice(near[index])
        events.append(Event(sources[index], magnitude, epicentre_km, _over_even(law, magnitude)))
    total = sum(event.weight for event in events)
    weighted = tuple(event._replace(weight=event.weight / total) for event in events)
    return Catalog(weighted, float(rates.sum()))


def _over_even(law: GutenbergRichter, magnitude: float) -> float:
    """The density of Eq 3 over that of an even draw."""
    beta, span = law.b_value * np.log(10), law.highest - law.lowest
    return float(beta * span * np.exp(-beta * (magnitude - law.lowest)) / -np.expm1(-beta * span))
