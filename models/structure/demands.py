"""What a set of motions asks of a building."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.response import FLOORS, GROUND, ROOF
from swaycast.kernels.tracking import largest_levels

ROWS = {
    "roof_displacement_m": slice(ROOF, ROOF + 1),
    "drift_ratio": slice(FLOORS, None, 2),
    "floor_acceleration_m_s2": slice(FLOORS + 1, None, 2),
    "pga_m_s2": slice(GROUND, GROUND + 1),
}
"""Where the response kernels keep each quantity's peaks."""
QUANTITIES = tuple(ROWS)
Levels = Sequence[float]
"""A peak of each of QUANTITIES."""


@dataclass(frozen=True)
class Demands:
    """Peaks, with a column for each motion."""

    floors: Integers
    """The floors watched, from 1 up: all of them, or a spread of them in a tall building."""
    roof_displacement_m: Floats
    drift_ratio: Floats
    """A row for each watched floor: the storey beneath it."""
    floor_acceleration_m_s2: Floats
    """A row for each watched floor."""
    pga_m_s2: Floats

    @classmethod
    def of(cls, floors: Integers, peaks: Singles | Floats) -> Self:
        """From the rows that the response kernels write."""
        roof, drift, acceleration, ground = (
            peaks[rows].astype(np.float64) for rows in ROWS.values()
        )
        return cls(floors, roof[0], drift, acceleration, ground[0])


def largest(peaks: Singles | Floats) -> Floats:
    """The kernels' rows reduced over the floors, to a row for each of QUANTITIES."""
    return np.array([peaks[rows].max(axis=0) for rows in ROWS.values()], dtype=np.float64)


def levels_of(peaks: Floats) -> Levels:
    """`largest` for a single column, and several times faster."""
    return largest_levels(peaks[None])
