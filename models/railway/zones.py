"""The stretches of line on which a train is at risk (Ozer et al., Section 2.4.1)."""

from dataclasses import dataclass
from typing import NamedTuple

SECONDS_PER_HOUR = 3600.0


class Zones(NamedTuple):
    transient_m: float
    """Trains here are on the bridge at some time while it shakes."""
    permanent_m: float
    """Trains here reach it afterwards, unable to stop."""


@dataclass(frozen=True)
class Line:
    bridge_length_m: float
    train_length_m: float
    speed_m_s: float
    braking_m_s2: float
    """Positive."""
    trains_per_hour: float
    shaking_duration_s: float

    def zones(self, braking_starts_s: float) -> Zones:
        """The zones when braking starts that long after the S wave; before it, if negative.

        This one form gives the paper's Figure 3 (an alarm) and Figure 4 (none).
        """
        at_arrival_m = self._travelled_m(-braking_starts_s)
        at_end_m = self._travelled_m(self.shaking_duration_s - braking_starts_s)
        at_rest_m = self._travelled_m(self.speed_m_s / self.braking_m_s2)
        return Zones(
            self.bridge_length_m + self.train_length_m + at_end_m - at_arrival_m,
            at_rest_m - at_end_m,
        )

    def trains_within(self, length_m: float) -> float:
        """The expected number (Eq 8)."""
        return self.trains_per_hour / SECONDS_PER_HOUR / self.speed_m_s * length_m

    def _travelled_m(self, since_braking_s: float) -> float:
        # The paper's parabola goes on past the stop, and would roll the train backwards.
        time_s = min(since_braking_s, self.speed_m_s / self.braking_m_s2)
        return self.speed_m_s * time_s - self.braking_m_s2 * max(time_s, 0.0) ** 2 / 2
