"""Shear buildings whose storeys yield: bilinear, with kinematic hardening."""

import math

import numpy as np
from numba import njit

from swaycast.hil.physics.modal import storey_modes
from swaycast.kernels.arrays import Floats

LONGEST_STEP_S = 5e-4


class YieldingResponse:
    """One direction's response, with Rayleigh damping on the initial stiffness."""

    def __init__(
        self, storeys: Floats, hardening: float, damping: float, ground_m_s2: Floats, rate_hz: float
    ) -> None:
        """The rows of `storeys` are masses, stiffnesses and yield shears."""
        omega = storey_modes(storeys[0], storeys[1], damping).omega_rad_s
        first, third, highest = omega[0], omega[min(3, len(omega)) - 1], omega[-1]
        per_stiffness_s = 2 * damping / (first + third)
        per_mass_hz = per_stiffness_s * first * third
        top_damping = (per_mass_hz / highest + per_stiffness_s * highest) / 2
        stable_step_s = 2 / highest * (math.hypot(1, top_damping) - top_damping)
        substeps = math.ceil(1 / rate_hz / min(LONGEST_STEP_S, stable_step_s / 8))
        series: tuple[Floats, Floats] = _integrate(
            storeys, hardening, per_mass_hz, per_stiffness_s, ground_m_s2, 1 / rate_hz, substeps
        )
        self._displacement_m, self._acceleration_m_s2 = series

    def displacement_m(self, floors: slice) -> Floats:
        return self._displacement_m[floors]

    def acceleration_m_s2(self, floors: slice) -> Floats:
        return self._acceleration_m_s2[floors]


@njit(cache=True)  # type: ignore[untyped-decorator]
def _integrate(
    storeys: Floats,
    hardening: float,
    per_mass_hz: float,
    per_stiffness_s: float,
    ground: Floats,
    sample_s: float,
    substeps: int,
) -> tuple[Floats, Floats]:
    """Central differences. A storey is a linear spring beside an elastic-plastic one."""
    mass, stiffness, yield_shear = storeys[0], storeys[1], storeys[2]
    count, step_s = len(mass), sample_s / substeps
    displacements, accelerations = np.zeros((count, len(ground))), np.zeros((count, len(ground)))
    position, velocity, shear = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
    stretch = np.zeros(count)
    for sample in range(1, len(ground)):
        for substep in range(1, substeps + 1):
            base = ground[sample - 1] + (ground[sample] - ground[sample - 1]) * substep / substeps
            for i in range(count):
                position[i + 1] += step_s * velocity[i + 1]
                drift, speed = position[i + 1] - position[i], velocity[i + 1] - velocity[i]
                limit = yield_shear[i] / stiffness[i]
                stretch[i] = min(max(stretch[i] + step_s * speed, -limit), limit)
                spring = hardening * drift + (1 - hardening) * stretch[i]
                shear[i] = stiffness[i] * (spring + per_stiffness_s * speed)
            for i in range(count):
                total = (shear[i + 1] - shear[i]) / mass[i] - per_mass_hz * velocity[i + 1]
                velocity[i + 1] += step_s * (total - base)
                displacements[i, sample], accelerations[i, sample] = position[i + 1], total
    return displacements, accelerations
