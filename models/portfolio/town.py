"""A portfolio's expected losses in closed form (Liu and Cremen, Eqs 1, 2 and 6).

They are sums of each building's expectation, so spatial correlation cannot change them.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from swaycast.kernels.arrays import Floats
from swaycast.models.decisions.asset import NO_ACTION, ConsequenceMatrix
from swaycast.models.hazard.ground_motion import GroundMotionModel
from swaycast.models.hazard.shaking import Earthquake, Shaking
from swaycast.models.portfolio.hazus import Use
from swaycast.models.portfolio.inventory import Inventory
from swaycast.models.portfolio.losses import Alarm, loss_table
from swaycast.models.portfolio.measure import predict_measure

ACTIONS = (NO_ACTION, "alarm")

_RING_DEG = np.arange(8) * 45.0

# Damage is tabulated at distances even in asinh(r / 5 km), then interpolated for each building,
# so that the work for each building does not grow with the number of magnitudes.
_NEAR_KM = 5.0
_STEP = 0.025


class Town:
    criteria = ("downtime_days", "casualties")

    def __init__(
        self,
        inventory: Inventory,
        ground: GroundMotionModel,
        indoor_share: Mapping[Use, float],
        alarm: Alarm,
        action_time_s: float | None = None,
    ) -> None:
        """Without `action_time_s` the alarm is on offer at any lead time, as in the paper."""
        self.inventory, self.ground, self.action_time_s = inventory, ground, action_time_s
        self.losses = loss_table(inventory, indoor_share, alarm)
        self.ln_medians_g = np.log([kind.medians_g for kind in inventory.types])
        self.betas = np.array([kind.betas for kind in inventory.types])
        self.measures = sorted({kind.periods_s for kind in inventory.types})
        self.measure_index = np.array([self.measures.index(k.periods_s) for k in inventory.types])
        self._undamaged = self.losses[:, 0].sum(axis=0)
        self._steps = np.diff(self.losses, axis=1)
        self._east_km, self._north_km = inventory.offsets_km.T.copy()
        self._radius_km = inventory.radius_km

    def consequences(self, shaking: Shaking, lead_time_s: float) -> ConsequenceMatrix:
        totals = self._undamaged + np.tensordot(self.exceedance(shaking), self._steps, axes=2)
        too_late = self.action_time_s is not None and lead_time_s < self.action_time_s
        actions = ACTIONS[:1] if too_late else ACTIONS
        return ConsequenceMatrix(actions, self.criteria, totals[: len(actions)].clip(0))

    def building_losses(self, shaking: Shaking) -> Floats:
        """Expected. Axes: building, action, criterion."""
        damage: Floats = np.einsum("bs,bsac->bac", self.exceedance(shaking), self._steps)
        return (self.losses[:, 0] + damage).clip(0)

    def exceedance(self, shaking: Shaking) -> Floats:
        """Each building's chance of reaching each damage state.

        An epicentre in no known direction is anywhere on its circle, as in the paper.
        """
        if not isinstance(shaking, Earthquake):
            return self._by_type(shaking, np.zeros(1))[:, 0].take(self.inventory.type_index, axis=0)
        nodes_km = self.nodes_km(shaking.distance_km)
        table = self._by_type(shaking, nodes_km).reshape(-1, 4)
        slopes = np.diff(table, axis=0)
        first_row = self.inventory.type_index * len(nodes_km)
        azimuths_deg = _RING_DEG if shaking.azimuth_deg is None else [shaking.azimuth_deg]
        total = np.zeros((len(self.inventory), 4))
        for azimuth_deg in azimuths_deg:
            distances_km = self.distances_km(shaking.distance_km, azimuth_deg)
            position = (np.arcsinh(distances_km / _NEAR_KM) - _stretch(nodes_km[0])) / _STEP
            below = position.astype(np.int64)
            rows = first_row + below
            total += table.take(rows, axis=0)
            total += slopes.take(rows, axis=0) * (position - below)[:, None]
        return total / len(azimuths_deg)

    def distances_km(self, distance_km: float, azimuth_deg: float) -> Floats:
        """From each building to an epicentre."""
        azimuth = np.radians(azimuth_deg)
        east_km = self._east_km - distance_km * np.sin(azimuth)
        north_km = self._north_km - distance_km * np.cos(azimuth)
        distances_km: Floats = np.sqrt(east_km**2 + north_km**2)
        return distances_km

    def nodes_km(self, distance_km: float) -> Floats:
        """Distances that span every building's, for an epicentre that far from the centre."""
        nearest = _stretch(max(0.0, distance_km - self._radius_km))
        count = int((_stretch(distance_km + self._radius_km) - nearest) / _STEP) + 3
        return _NEAR_KM * np.sinh(nearest + _STEP * np.arange(count))

    def shaking_by_type(self, shaking: Shaking, distances_km: Floats) -> tuple[Floats, Floats]:
        """The ln median and σ of each type's measure. Axes: type, distance, magnitude."""
        measures = [predict_measure(self.ground, shaking, distances_km, m) for m in self.measures]
        by_type = np.array(measures)[self.measure_index]
        return by_type[:, 0], by_type[:, 1]

    def _by_type(self, shaking: Shaking, distances_km: Floats) -> Floats:
        """Axes: type, distance, damage state."""
        ln_median_g, sigma_ln = self.shaking_by_type(shaking, distances_km)
        margin = ln_median_g[:, :, None] - self.ln_medians_g[:, None, :, None]
        spread = np.sqrt(sigma_ln[:, :, None] ** 2 + self.betas[:, None, :, None] ** 2)
        weights = shaking.magnitudes.weights if isinstance(shaking, Earthquake) else np.ones(1)
        # Curves with different dispersions cross in their far tails.
        return np.minimum.accumulate(ndtr(margin / spread) @ weights, axis=-1)


def _stretch(distance_km: float) -> float:
    return float(np.arcsinh(distance_km / _NEAR_KM))
