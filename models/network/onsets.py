"""P-wave onsets, and whether they can belong to one earthquake."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from swaycast.models.network.geography import Place

TIMING_TOLERANCE_S = 1.5
"""For clocks, picks and a crust that is not uniform."""

REACH_KM = 300.0
"""Stations farther apart than this are not compared."""


@dataclass(frozen=True)
class Crust:
    """Uniform, with the values of Ozer et al. (Section 3.5, where the speeds are swapped)."""

    p_speed_km_s: float = 6.1
    s_speed_km_s: float = 3.55
    depth_km: float = 10.0

    def p_travel_s(self, epicentral_km: float) -> float:
        return math.hypot(epicentral_km, self.depth_km) / self.p_speed_km_s

    def s_travel_s(self, epicentral_km: float) -> float:
        return math.hypot(epicentral_km, self.depth_km) / self.s_speed_km_s


@dataclass(frozen=True)
class Onset:
    place: Place
    time_s: float
    """On a clock that all stations share."""
    distance_km: float | None = None
    """The station's own estimate of its hypocentral distance."""


def could_share_source(one: Onset, other: Onset, crust: Crust) -> bool:
    """No P wave takes longer from one station to another than along the line between them."""
    apart_km = one.place.distance_km(other.place)
    longest_s = apart_km / crust.p_speed_km_s + TIMING_TOLERANCE_S
    return apart_km <= REACH_KM and abs(one.time_s - other.time_s) <= longest_s


def support(onset: Onset, group: Sequence[Onset], crust: Crust) -> int:
    """How many of a group agree with an onset; 0 if fewer than half do."""
    agreeing = sum(could_share_source(onset, member, crust) for member in group)
    return agreeing if 2 * agreeing >= len(group) else 0
