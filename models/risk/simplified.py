"""Median response from PGA and Sa(T₁): the simplified analysis of FEMA P-58-1, Section 5.3."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.risk.losses import Response
from swaycast.models.units import GRAVITY_M_S2

Correction = tuple[float, float, float, float, float]

# ln H = a₀ + a₁T + a₂S + a₃x + a₄x², with x the relative height and S the strength ratio.
# These are for moment frames of 2–9 storeys.
FRAME_DRIFT: Correction = (0.75, -0.044, -0.010, -2.58, 2.30)
FRAME_ACCELERATION: Correction = (0.66, -0.25, -0.080, -0.039, 0.0)
# Beyond this the fitted H would fall without limit as the shaking grows.
_HIGHEST_STRENGTH_RATIO = 10.0


@dataclass(frozen=True)
class SimplifiedAnalysis:
    storeys: int
    height_m: float
    period_s: float
    vs30_m_s: float
    yield_coefficient: float | None = None
    """Base shear at yield over weight. The building stays elastic without it."""
    stiffness_ratio: float = 12.5
    """Miranda's α: near 0 for walls that bend, above 10 for frames that shear."""
    drift_correction: Correction = FRAME_DRIFT
    acceleration_correction: Correction = FRAME_ACCELERATION

    def response(self, pga_g: Floats, sa_g: Floats, scale: float = 1.0) -> Response:
        """Drifts and floor accelerations at `scale` times their medians."""
        floors = np.arange(1, self.storeys + 1)
        heights = floors / self.storeys
        strength = np.clip(sa_g / (self.yield_coefficient or np.inf), 1, _HIGHEST_STRENGTH_RATIO)
        shape = deflected_shape(heights, self.stiffness_ratio)
        participation = shape.sum() / (shape @ shape)
        spectral_m = sa_g * GRAVITY_M_S2 * (self.period_s / (2 * np.pi)) ** 2
        roof_m = participation * self._inelastic_ratio(strength) * spectral_m
        drifts = np.outer(np.diff(shape, prepend=0.0), roof_m) * self.storeys / self.height_m
        return Response(
            floors,
            scale * drifts * self._correction(self.drift_correction, heights, strength),
            scale * pga_g * self._correction(self.acceleration_correction, heights, strength),
            pga_g,
            sa_g,
        )

    def _inelastic_ratio(self, strength: Floats) -> Floats:
        """C₁·C₂, with the site factor of classes A–B, C, or D and softer."""
        site_factor = 130 if self.vs30_m_s > 760 else 90 if self.vs30_m_s > 360 else 60
        excess = (strength - 1) / max(self.period_s, 0.2)
        c1 = 1 + (self.period_s <= 1.0) * excess / (site_factor * max(self.period_s, 0.2))
        c2 = 1 + (self.period_s <= 0.7) * excess**2 / 800
        return c1 * c2

    def _correction(self, a: Correction, heights: Floats, strength: Floats) -> Floats:
        by_floor = a[0] + a[1] * self.period_s + a[3] * heights + a[4] * heights**2
        return np.asarray(np.exp(by_floor[:, None] + a[2] * strength))


def deflected_shape(heights: Floats, stiffness_ratio: float) -> Floats:
    """Miranda's (1999) flexural-shear cantilever under a triangular load, 1 at the roof.

    u⁗ − α²u″ ∝ x has the solution u = A·exp(−αx) + B·exp(α(x − 1)) + C + (1/2 − 1/α²)x − x³/6
    when the top carries no shear. A clamped base and a top free of moment fix A, B and C.
    """
    alpha, decay = stiffness_ratio, np.exp(-stiffness_ratio)
    linear = 0.5 - 1 / alpha**2
    a, b = np.linalg.solve([[1, -decay], [decay, 1]], [linear / alpha, 1 / alpha**2])
    x = np.append(heights, 1.0)
    u = a * np.expm1(-alpha * x) + b * (np.exp(alpha * (x - 1)) - decay) + linear * x - x**3 / 6
    return np.asarray(u[:-1] / u[-1])
