"""A building as an asset: its losses, integrated over the shaking (Cremen and Galasso, Eq 1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.decisions.asset import ConsequenceMatrix
from swaycast.models.errors import InputError
from swaycast.models.hazard.ground_motion import GroundMotionModel, correlation
from swaycast.models.hazard.shaking import Earthquake, Intensity, Shaking
from swaycast.models.risk.losses import LossModel
from swaycast.models.risk.simplified import SimplifiedAnalysis

# Quadrature, not sampling: whether a rare loss was drawn at all would flip the decision.
_SCATTER, _SCATTER_WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
_LN_RANGE_G = np.log([1e-4, 100.0])
_WIDEST_LN_STEP = 0.25


@dataclass(frozen=True)
class Building:
    losses: LossModel
    analysis: SimplifiedAnalysis
    ground: GroundMotionModel
    demand_dispersion: float
    """Of drifts and floor accelerations about their medians; all floors move together."""
    sa_over_pga: float | None = None
    """Completes an intensity that gives only one of the two."""

    @property
    def criteria(self) -> tuple[str, ...]:
        return self.losses.criteria

    def consequences(self, shaking: Shaking, lead_time_s: float) -> ConsequenceMatrix:
        return self.losses.matrix(self.outcome(shaking), lead_time_s)

    def outcome(self, shaking: Shaking) -> Floats:
        """The mean of `LossModel.outcomes` over this shaking."""
        if isinstance(shaking, Intensity):
            pga_g, sa_g = np.array(self._complete(shaking))[:, None]
            return np.asarray(self._outcomes(pga_g, sa_g)[0])
        return self._cell_probabilities(shaking).ravel() @ self._grid_outcomes

    def _complete(self, intensity: Intensity) -> tuple[float, float]:
        pga_g, sa_g, ratio = intensity.pga_g, intensity.sa_g, self.sa_over_pga
        if ratio and sa_g and not pga_g:
            pga_g = sa_g / ratio
        if ratio and pga_g and not sa_g:
            sa_g = pga_g * ratio
        demands = {source.demand for source in self.losses.sources}
        lacks_pga = not pga_g and demands & {"pga_g", "floor_acceleration_g"}
        if lacks_pga or (not sa_g and demands - {"pga_g"}):
            cause = f"this building needs {'PGA' if lacks_pga else 'Sa'} as well"
            raise InputError(cause, "Give it, or set building.sa_over_pga in the asset file.")
        return pga_g or 0.0, sa_g or 0.0

    def _outcomes(self, pga_g: Floats, sa_g: Floats) -> Floats:
        scales = np.exp(self.demand_dispersion * _SCATTER)
        each = [self.losses.outcomes(self.analysis.response(pga_g, sa_g, s)) for s in scales]
        return np.asarray(np.average(each, axis=0, weights=_SCATTER_WEIGHTS))

    def _cell_probabilities(self, earthquake: Earthquake) -> Floats:
        """Of each Sa (rows) and PGA (columns). What lies below the grid does no damage."""
        sa = earthquake.motion(self.ground, self.analysis.period_s)
        pga = earthquake.motion(self.ground, 0.0)
        z_sa = (self._ln_grid_g - sa.ln_median_g[:, None]) / sa.sigma_ln[:, None]
        z_pga = (self._ln_grid_g - pga.ln_median_g[:, None]) / pga.sigma_ln[:, None]
        # PGA given Sa (Baker and Cornell 2005, Eqs 13–14).
        spread = np.sqrt(1 - self._correlation**2)
        z_given = (z_pga[:, None, :] - self._correlation * z_sa[:, :, None]) / spread
        area = (self._ln_grid_g[1] - self._ln_grid_g[0]) ** 2
        scales = sa.weights * area / (2 * np.pi * sa.sigma_ln * pga.sigma_ln * spread)
        by_sa = scales[:, None] * np.exp(-0.5 * z_sa**2)
        # The limit keeps exp away from subnormal numbers, which are very slow.
        by_pga = np.exp(-0.5 * np.minimum(z_given**2, 400.0))
        return np.asarray(np.einsum("ms,msp->sp", by_sa, by_pga))

    @cached_property
    def _correlation(self) -> float:
        return correlation(0.0, self.analysis.period_s)

    @cached_property
    def _ln_grid_g(self) -> Floats:
        """The trapezoidal rule is all but exact with steps as fine as the sharpest curve."""
        sharpest = min(min(source.fragility.dispersions) for source in self.losses.sources)
        lowest, highest = _LN_RANGE_G
        return np.asarray(np.arange(lowest, highest, min(sharpest, _WIDEST_LN_STEP)))

    @cached_property
    def _grid_outcomes(self) -> Floats:
        values_g = np.exp(self._ln_grid_g)
        return np.vstack([self._outcomes(values_g, np.full_like(values_g, sa)) for sa in values_g])
