"""The consequences of braking the trains or not (Ozer et al., Eqs 9–13)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from swaycast.kernels.arrays import Floats
from swaycast.models.decisions.asset import NO_ACTION, ConsequenceMatrix
from swaycast.models.hazard.ground_motion import GroundMotionModel
from swaycast.models.hazard.shaking import Shaking
from swaycast.models.railway.derailment import Fragility
from swaycast.models.railway.zones import Line
from swaycast.models.units import GRAVITY_M_S2

SLOW_TRAINS = "slow_trains"

# Cells in ln(Sa ÷ the switch's level), so that the level is an edge.
_CELL = 0.02
_EDGES = np.arange(-400, 401) * _CELL
_CENTRES = _EDGES[1:] - _CELL / 2


@dataclass(frozen=True)
class TrainLosses:
    """For each train."""

    passengers: float
    inspection_h: float
    transient_h: float
    permanent_h: float
    permanent_in_both_zones: bool = True
    """As printed, Eqs 12 and 27 let a train on a collapsing bridge come to no harm."""


@dataclass(frozen=True)
class Switch:
    """The line's own detector of strong shaking, which brakes the trains without any warning."""

    sa_g: float
    delay_s: float
    """After the S wave."""


class Chances(NamedTuple):
    """Of one side of the switch's level, and of each outcome together with that side."""

    side: float
    transient: float
    permanent: float
    collapse: float


class Bridge:
    criteria = ("downtime_h", "casualties")

    def __init__(
        self,
        ground: GroundMotionModel,
        period_s: float,
        fragility: Fragility,
        line: Line,
        switch: Switch,
        losses: TrainLosses,
    ) -> None:
        self.ground, self.period_s, self.fragility = ground, period_s, fragility
        self.line, self.switch, self.losses = line, switch, losses
        sd_m = spectral_displacement_m(switch.sa_g * np.exp(_CENTRES), period_s)
        self._curves = np.array([np.ones(len(sd_m)), *fragility.at(sd_m)])

    def consequences(self, shaking: Shaking, lead_time_s: float) -> ConsequenceMatrix:
        weak, strong = self.chances(shaking)
        # Without the switch, drivers brake when the shaking ends.
        unaided_s = self.line.shaking_duration_s
        switched_s = min(self.switch.delay_s, unaided_s)
        unwarned = self._expected(weak, unaided_s, inspected=False)
        unwarned += self._expected(strong, switched_s, inspected=True)
        warned = self._expected(weak, min(-lead_time_s, unaided_s), inspected=True)
        warned += self._expected(strong, min(-lead_time_s, switched_s), inspected=True)
        values = np.array([unwarned, warned])
        return ConsequenceMatrix((NO_ACTION, SLOW_TRAINS), self.criteria, values)

    def chances(self, shaking: Shaking) -> tuple[Chances, Chances]:
        """Below and above the switch's level, by the real-time hazard of Eq 6."""
        weights, ln_median_g, sigma_ln = shaking.motion(self.ground, self.period_s)
        above = (ln_median_g - np.log(self.switch.sa_g))[:, None] - _EDGES[1:-1]
        exceeded = weights @ ndtr(above / np.maximum(sigma_ln, 1e-9)[:, None])
        cells = (-np.diff(exceeded, prepend=1, append=0)).clip(0)
        weak, strong = (
            Chances(*(self._curves[:, side] @ cells[side]).tolist())
            for side in (_CENTRES < 0, _CENTRES > 0)
        )
        return weak, strong

    def mean_sd_m(self, shaking: Shaking) -> float:
        weights, ln_median_g, sigma_ln = shaking.motion(self.ground, self.period_s)
        sa_g = np.exp(ln_median_g + sigma_ln**2 / 2)
        return float(weights @ spectral_displacement_m(sa_g, self.period_s))

    def _expected(self, chances: Chances, braking_starts_s: float, inspected: bool) -> Floats:
        during, after = map(self.line.trains_within, self.line.zones(braking_starts_s))
        losses = self.losses
        transient = chances.transient * during
        permanent = chances.permanent * (after + during * losses.permanent_in_both_zones)
        inspections = chances.side * (during + after) * inspected
        downtime_h = (
            transient * losses.transient_h
            + permanent * losses.permanent_h
            + inspections * losses.inspection_h
        )
        return np.array([downtime_h, (transient + permanent) * losses.passengers])


def spectral_displacement_m(sa_g: Floats, period_s: float) -> Floats:
    return sa_g * GRAVITY_M_S2 * (period_s / (2 * np.pi)) ** 2
