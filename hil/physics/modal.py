"""Linear buildings, mode by mode."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swaycast.agent.site.building import ModeSettings
from swaycast.kernels.arrays import Floats


@dataclass(frozen=True)
class Modes:
    omega_rad_s: Floats
    damping: Floats
    shares: Floats
    """Participation factor times shape: a row for each mode, a column for each floor from 1."""


def uniform_modes(storeys: int, period_s: float, damping: float) -> Modes:
    """Equal masses and stiffnesses, whose modes are sines."""
    angles = _uniform_angles(storeys, storeys)
    shapes = np.sin(np.outer(angles, np.arange(1, storeys + 1)))
    factors = shapes.sum(axis=1) / (shapes**2).sum(axis=1)
    omega = 2 * np.pi / period_s * np.sin(angles / 2) / np.sin(angles[0] / 2)
    return Modes(omega, np.full(storeys, damping), factors[:, None] * shapes)


def storey_modes(masses_kg: Floats, stiffnesses_n_m: Floats, damping: float) -> Modes:
    storeys = len(masses_kg)
    drift = np.eye(storeys) - np.eye(storeys, k=-1)
    stiffness = drift.T @ np.diag(stiffnesses_n_m) @ drift
    root = np.sqrt(masses_kg)
    squares, vectors = np.linalg.eigh(stiffness / np.outer(root, root))
    shapes = vectors.T / root
    shares = (shapes @ masses_kg)[:, None] * shapes
    return Modes(np.sqrt(squares), np.full(storeys, damping), shares)


def table_modes(table: tuple[ModeSettings, ...], storeys: int, damping: float) -> Modes:
    """Shapes that are left out are a uniform building's, in order of falling period."""
    modes = sorted(table, key=lambda mode: -mode.period_s)
    sines = np.sin(np.outer(_uniform_angles(len(modes), storeys), np.arange(1, storeys + 1)))
    shapes = np.array([mode.shape or sine for mode, sine in zip(modes, sines, strict=True)])
    factors = np.array([mode.participation for mode in modes])
    return Modes(
        np.array([2 * np.pi / mode.period_s for mode in modes]),
        np.array([mode.damping or damping for mode in modes]),
        factors[:, None] * shapes / shapes[:, -1:],
    )


def _uniform_angles(count: int, storeys: int) -> Floats:
    # More modes than storeys have no shape of their own, so they take the highest one's.
    order = np.minimum(np.arange(count), storeys - 1)
    return np.asarray((2 * order + 1) * np.pi / (2 * storeys + 1))


class ModalResponse:
    """One direction's response, exact where the ground acceleration is linear between samples."""

    def __init__(self, modes: Modes, ground_m_s2: Floats, rate_hz: float) -> None:
        self._modes, self._ground_m_s2, self._step_s = modes, ground_m_s2, 1 / rate_hz

    def displacement_m(self, floors: slice) -> Floats:
        """Relative to the ground; a row for each of `floors`, where index 0 is floor 1."""
        return self._modes.shares[:, floors].T @ self._modal_displacement_m

    def acceleration_m_s2(self, floors: slice) -> Floats:
        """Total, with rows as for `displacement_m`."""
        return self._ground_m_s2 + self._modes.shares[:, floors].T @ self._modal_acceleration_m_s2

    @cached_property
    def _modal_displacement_m(self) -> Floats:
        return self._filter(power=0)

    @cached_property
    def _modal_acceleration_m_s2(self) -> Floats:
        return self._filter(power=2) - self._ground_m_s2

    def _filter(self, power: int) -> Floats:
        """-Im(λ^power y) / Im(λ) for each mode's pole λ, where y' = λ y + ground.

        Power 0 is the oscillator's displacement and power 2 its total acceleration.
        """
        from scipy.signal import lfilter

        damping = self._modes.damping
        poles = self._modes.omega_rad_s * (-damping + 1j * np.sqrt(1 - damping**2))
        rows = np.empty((len(poles), len(self._ground_m_s2)))
        for row, pole in zip(rows, poles, strict=True):
            decay = np.exp(pole * self._step_s)
            whole = (decay - 1) / pole
            newest = (whole / self._step_s - 1) / pole
            taps = np.convolve([newest, whole - newest], [1, -decay.conjugate()])
            numerator = -(pole**power * taps).imag / pole.imag
            row[:] = lfilter(numerator, [1, -2 * decay.real, abs(decay) ** 2], self._ground_m_s2)
        return rows
