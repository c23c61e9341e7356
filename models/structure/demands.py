"""What a set of motions asks of a building."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Singles

QUANTITIES = ("roof_displacement_m", "drift_ratio", "floor_acceleration_m_s2", "pga_m_s2")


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
        rows = peaks.astype(np.float64)
        return cls(floors, rows[0], rows[2::2], rows[3::2], rows[1])


def largest(peaks: Singles | Floats) -> Floats:
    """The kernels' rows reduced over the floors, to a row for each of QUANTITIES."""
    rows = (peaks[0], peaks[2::2].max(axis=0), peaks[3::2].max(axis=0), peaks[1])
    return np.array(rows, dtype=np.float64)
