"""How the building's motion stands against each alarm's threshold.

Results are arrays with an item for each alarm, so many alarms cost no more than one.
"""

import math
from collections.abc import Sequence

import numpy as np

from swaycast.agent.engine.frontend import SERIES_S, FrontEnd
from swaycast.agent.site.alarm import AlarmSettings
from swaycast.kernels.arrays import Flags, Floats
from swaycast.models.discrimination.sway import is_swaying
from swaycast.models.structure import swell
from swaycast.models.structure.building import Frame
from swaycast.models.structure.demands import QUANTITIES, ROWS, largest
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
_IS_ACCELERATION = np.isin(QUANTITIES, ("floor_acceleration_m_s2", "pga_m_s2"))


class Exceedances:
    def __init__(self, alarms: Sequence[AlarmSettings], front_end: FrontEnd) -> None:
        self._front_end = front_end
        self._quantities = np.array([QUANTITIES.index(a.quantity) for a in alarms], dtype=int)
        self._thresholds = np.array([alarm.threshold for alarm in alarms])
        # The lowest threshold that watches each row of the front end's peaks.
        self._limits = np.full(front_end.peaks.last(1).shape[1], np.inf)
        for alarm in alarms:
            rows = ROWS[alarm.quantity]
            self._limits[rows] = np.minimum(self._limits[rows], alarm.threshold)
        self._near_limits = NEAR * self._limits
        self._near_until = 0
        self._newest = self._nothing = np.zeros(len(QUANTITIES))

    @property
    def is_any_near(self) -> bool:
        """Within the last few cycles. Until then there is nothing to look for."""
        return self._front_end.hops < self._near_until

    def take_hop(self, in_event: bool, waiting: Flags) -> None:
        """`waiting` are the alarms whose crossing is still to be announced."""
        front_end = self._front_end
        if (front_end.peaks.last(1)[0] >= self._near_limits).any():
            self._near_until = front_end.hops + self._hops(8, 6)
        is_needed = (in_event or self.is_any_near) and waiting.any()
        self._newest = largest(front_end.provisional_peaks()) if is_needed else self._nothing

    def any_now(self) -> bool:
        return bool((self._front_end.peaks.last(1)[0] >= self._limits).any())

    def began_from_rest(self, age_hops: int) -> bool:
        """Whether the building was still before an onset. Long waves are picked in mid-sway."""
        roof_m = self._front_end.recent_peaks(age_hops + self._hops(5, 1))[0]
        return bool(roof_m[: self._hops(5, 1)].max() < AT_REST * roof_m.max())

    def crossed(self, peaks: Floats) -> Flags:
        """By an event's settled peaks, in the response kernels' rows, or by the newest samples."""
        return self._reached(self._with_newest(largest(peaks)))

    def swaying(self) -> Flags:
        """Swinging to near the threshold in the last few cycles. A lasting offset is no sway."""
        front_end, hops = self._front_end, self._hops(5, 3)
        levels = largest(front_end.peaks.last(hops).max(axis=0))
        if any(frame.yielding for frame in front_end.frames):
            roof_m = front_end.roof_m.last(hops * HOP)
            swing_m = np.ptp(roof_m, axis=0).max() / 2
            levels[~_IS_ACCELERATION] *= swing_m / max(np.abs(roof_m).max(), 1e-12)
        return self._reached(levels / NEAR)

    def sustained(self, candidates: Flags, is_disturbed: bool) -> Flags:
        """Those of the candidates that were crossed by motion which goes on swinging.

        A knock or a tilt reads as a crossing too, but does not.
        """
        front_end, hops = self._front_end, self._hops(8, 6)
        ranked = np.sort(front_end.recent_peaks(hops), axis=1)
        settled = ranked[:, -1].copy()
        if not (candidates & self._reached(self._with_newest(settled))).any():
            return np.zeros_like(candidates)
        slow = np.minimum(self._with_newest(settled), self._slow_sway_limits())
        if is_disturbed:
            settled = self._without_jolts(settled)
        lasting = np.minimum(settled, ranked[:, -SUSTAINED_HOPS] / NEAR)
        if (candidates & self._reached(lasting)).any() and self._is_swinging():
            return candidates & self._reached(np.maximum(slow, lasting))
        return candidates & self._reached(slow)

    def projected(self, candidates: Flags) -> Floats:
        """The peak of each alarm's quantity that slow sway is heading for, or zeros."""
        period = self._hops(0.5, 1)
        recent = self._front_end.recent_peaks(3 * period)
        latest = self._with_newest(recent[:, -period:].max(axis=1))
        peaks = swell.projected_peak(latest, recent[:, :-period].max(axis=1))
        if not (candidates & self._reached(peaks / NEAR)).any():
            return np.zeros(len(candidates))
        return np.minimum(peaks, self._slow_sway_limits())[self._quantities]

    def _without_jolts(self, levels: Floats) -> Floats:
        period_s = min(frame.period_s for frame in self._front_end.frames)
        most_m_s2 = MOST_OVER_FIRST_MODE * (2 * np.pi / period_s) ** 2 * levels[0]
        return np.where(_IS_ACCELERATION, np.minimum(levels, most_m_s2), levels)

    def _hops(self, least_s: float, periods: float) -> int:
        seconds = max(least_s, periods * self._front_end.period_s)
        return round(min(seconds, SERIES_S) * HOPS_PER_S)

    def _with_newest(self, levels: Floats) -> Floats:
        newest = self._newest
        may_be_knock = _IS_ACCELERATION & (newest > LARGEST_LEAP * levels)
        return np.where(may_be_knock, levels, np.maximum(levels, newest))

    def _reached(self, levels: Floats) -> Flags:
        return levels[self._quantities] >= self._thresholds

    def _is_swinging(self) -> bool:
        roof_m, frame, _ = self._stronger_direction(self._hops(8, 6))
        periods_s = {frame.period_s * math.exp(side * frame.period_ln_sd) for side in (-1, 0, 1)}
        return any(is_swaying(roof_m, period_s) for period_s in periods_s)

    def _slow_sway_limits(self) -> Floats:
        """For each quantity, the most that can be put down to slow sway."""
        front_end, hops = self._front_end, self._hops(8, 6)
        _, frame, axis = self._stronger_direction(hops)
        roof_m = front_end.roof_m.last(SERIES_S * RATE_HZ)[:, axis]
        sensor_m_s2 = front_end.sensor_m_s2.last(hops * HOP)[:, 1 + axis]
        share = swell.credible_share(roof_m, sensor_m_s2, frame.period_s)
        return share * self._without_jolts(largest(front_end.peaks.last(hops).max(axis=0)))

    def _stronger_direction(self, hops: int) -> tuple[Floats, Frame, int]:
        """Its roof displacement, its frame, and its index."""
        frames, roof_m = self._front_end.frames, self._front_end.roof_m.last(hops * HOP)
        axis = int(np.abs(roof_m).argmax()) % 2
        return roof_m[:, axis], frames[axis % len(frames)], axis
