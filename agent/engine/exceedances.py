"""How the building's motion stands against each alarm's threshold."""

import math
from collections.abc import Sequence

import numpy as np

from swaycast.agent.engine.frontend import SERIES_S, FrontEnd
from swaycast.agent.site.alarm import AlarmSettings
from swaycast.kernels.arrays import Floats
from swaycast.kernels.response import ROOF
from swaycast.models.discrimination.sway import is_swaying
from swaycast.models.structure import swell
from swaycast.models.structure.building import Frame
from swaycast.models.structure.demands import QUANTITIES, Levels, levels_of
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

NEAR = 0.5
"""A share of a threshold."""
SUSTAINED_HOPS = 8
AT_REST = 0.1
"""A share of the sway that followed."""
LARGEST_LEAP = 3.0
"""A provisional acceleration this many times the settled ones may be a knock, and must settle."""
MOST_OVER_FIRST_MODE = 5.0
"""An acceleration is sway only up to this many times ω² × the roof's sway."""
_IS_ACCELERATION = [name in ("floor_acceleration_m_s2", "pga_m_s2") for name in QUANTITIES]
_NOTHING = [0.0] * len(QUANTITIES)

Alarms = set[int]
"""Some of a site's alarms, by their places in its list."""


class Exceedances:
    def __init__(self, alarms: Sequence[AlarmSettings], front_end: FrontEnd) -> None:
        self._front_end = front_end
        self._limits = [
            (place, QUANTITIES.index(alarm.quantity), alarm.threshold)
            for place, alarm in enumerate(alarms)
        ]
        self._near_until = 0
        self._newest: Levels = _NOTHING

    @property
    def is_any_near(self) -> bool:
        """Within the last few cycles. Until then there is nothing to look for."""
        return self._front_end.hops < self._near_until

    def take_hop(self, in_event: bool, waiting: Alarms) -> None:
        """`waiting` are the alarms whose crossing is still to be announced."""
        front_end = self._front_end
        if self._reached(front_end.recent_levels(1), NEAR):
            self._near_until = front_end.hops + self._hops(8, 6)
        is_needed = waiting and (in_event or self.is_any_near)
        self._newest = front_end.provisional_levels() if is_needed else _NOTHING

    def any_now(self) -> bool:
        return bool(self._reached(self._front_end.recent_levels(1)))

    def began_from_rest(self, age_hops: int) -> bool:
        """Whether the building was still before an onset. Long waves are picked in mid-sway."""
        roof_m = self._front_end.peaks.last(age_hops + self._hops(5, 1))[:, ROOF]
        return bool(roof_m[: self._hops(5, 1)].max() < AT_REST * roof_m.max())

    def crossed(self, peaks: Floats) -> Alarms:
        """By an event's settled peaks, in the response kernels' rows, or by the newest samples."""
        return self._reached(self._with_newest(levels_of(peaks)))

    def swaying(self) -> Alarms:
        """Swinging to near the threshold in the last few cycles. A lasting offset is no sway."""
        front_end, hops = self._front_end, self._hops(5, 3)
        levels = front_end.recent_levels(hops)
        if any(frame.yielding for frame in front_end.frames):
            roof_m = front_end.roof_m.last(hops * HOP)
            share = np.ptp(roof_m, axis=0).max() / 2 / max(np.abs(roof_m).max(), 1e-12)
            levels = (np.where(_IS_ACCELERATION, 1, share) * levels).tolist()
        return self._reached(levels, NEAR)

    def sustained(self, candidates: Alarms, is_disturbed: bool) -> Alarms:
        """Those of the candidates that were crossed by motion which goes on swinging.

        A knock or a tilt reads as a crossing too, but does not.
        """
        front_end, hops = self._front_end, self._hops(8, 6)
        settled = front_end.recent_levels(hops)
        if not candidates & self._reached(self._with_newest(settled)):
            return set()
        slow = self._reached(_lesser(self._with_newest(settled), self._slow_sway_limits()))
        if is_disturbed:
            settled = self._without_jolts(settled)
        repeated = np.sort(front_end.recent_peaks(hops), axis=1)[:, -SUSTAINED_HOPS].tolist()
        lasting = candidates & self._reached(settled) & self._reached(repeated, NEAR)
        return candidates & slow | (lasting if lasting and self._is_swinging() else set())

    def projected(self, candidates: Alarms) -> dict[int, float]:
        """The peak of each candidate's quantity that slow sway is heading for, if any is near."""
        period = self._hops(0.5, 1)
        latest = np.array(self._with_newest(self._front_end.recent_levels(period)))
        earlier = self._front_end.recent_peaks(3 * period)[:, :-period].max(axis=1)
        peaks = swell.projected_peak(latest, earlier).tolist()
        if not candidates & self._reached(peaks, NEAR):
            return {}
        peaks = _lesser(peaks, self._slow_sway_limits())
        return {place: peaks[row] for place, row, _ in self._limits if place in candidates}

    def _without_jolts(self, levels: Levels) -> Levels:
        period_s = min(frame.period_s for frame in self._front_end.frames)
        most_m_s2 = MOST_OVER_FIRST_MODE * (2 * np.pi / period_s) ** 2 * levels[0]
        return _lesser(levels, [most_m_s2 if each else math.inf for each in _IS_ACCELERATION])

    def _hops(self, least_s: float, periods: float) -> int:
        seconds = max(least_s, periods * self._front_end.period_s)
        return round(min(seconds, SERIES_S) * HOPS_PER_S)

    def _with_newest(self, levels: Levels) -> Levels:
        rows = zip(levels, self._newest, _IS_ACCELERATION, strict=True)
        return [
            level if newest <= level or (may_knock and newest > LARGEST_LEAP * level) else newest
            for level, newest, may_knock in rows
        ]

    def _reached(self, levels: Levels, share: float = 1.0) -> Alarms:
        """Those for which the level is at least a share of the threshold."""
        return {place for place, row, threshold in self._limits if levels[row] >= share * threshold}

    def _is_swinging(self) -> bool:
        roof_m, frame, _ = self._stronger_direction(self._hops(8, 6))
        periods_s = {frame.period_s * math.exp(side * frame.period_ln_sd) for side in (-1, 0, 1)}
        return any(is_swaying(roof_m, period_s) for period_s in periods_s)

    def _slow_sway_limits(self) -> Levels:
        """For each quantity, the most that can be put down to slow sway."""
        front_end, hops = self._front_end, self._hops(8, 6)
        _, frame, axis = self._stronger_direction(hops)
        roof_m = front_end.roof_m.last(SERIES_S * RATE_HZ)[:, axis]
        sensor_m_s2 = front_end.sensor_m_s2.last(hops * HOP)[:, 1 + axis]
        share = swell.credible_share(roof_m, sensor_m_s2, frame.period_s)
        return [share * level for level in self._without_jolts(front_end.recent_levels(hops))]

    def _stronger_direction(self, hops: int) -> tuple[Floats, Frame, int]:
        """Its roof displacement, its frame, and its index."""
        frames, roof_m = self._front_end.frames, self._front_end.roof_m.last(hops * HOP)
        axis = int(np.abs(roof_m).argmax()) % 2
        return roof_m[:, axis], frames[axis % len(frames)], axis


def _lesser(first: Levels, second: Levels) -> Levels:
    return list(map(min, first, second))
