"""A building as the engine sees it: modes, and storeys where they can yield."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.shear_modes import shear_modes
from swaycast.models.units import RATE_HZ

MOST_MODES = 20
MOST_WATCHED_FLOORS = 24
STRONG_MOTION_HZ = 8.0
LEAST_RIGID_SHARE = 0.2


@dataclass(frozen=True)
class Storeys:
    """Bilinear storeys with kinematic hardening, lowest first."""

    masses_kg: Floats
    stiffnesses_n_m: Floats
    yield_shears_n: Floats
    hardening: float
    rayleigh: tuple[float, float]
    """Damping is this pair times the mass and the initial stiffness."""
    highest_frequency_rad_s: float


@dataclass(frozen=True)
class Frame:
    """The building in one direction."""

    height_m: float
    frequencies_rad_s: Floats
    dampings: Floats
    shapes: Floats
    """Each mode's shape times its participation factor; a row for each floor, lowest first."""
    yielding: Storeys | None = None
    period_ln_sd: float = 0.0
    """The doubt in all the periods together. 0 for a building that the site file describes."""

    @property
    def storeys(self) -> int:
        return len(self.shapes)

    @property
    def period_s(self) -> float:
        return float(2 * np.pi / self.frequencies_rad_s[0])

    @property
    def pseudo_acceleration_per_m(self) -> float:
        """Of the first mode, for each metre that it sways the roof."""
        return float(self.frequencies_rad_s[0] ** 2 / abs(self.shapes[-1, 0]))

    @property
    def lacks_modes(self) -> bool:
        """Whether its modes end where earthquakes are still strong, and leave the roof still."""
        return bool(
            len(self.dampings) < self.storeys
            and self.frequencies_rad_s[-1] < 2 * np.pi * STRONG_MOTION_HZ
            and abs(1 - self.shapes[-1].sum()) < LEAST_RIGID_SHARE
        )

    def watched_floors(self, most: int = MOST_WATCHED_FLOORS) -> Integers:
        """Floors counted from 1: all, or an even spread with the two lowest and the roof."""
        if self.storeys <= most:
            return np.arange(1, self.storeys + 1)
        return np.append(1, np.linspace(2, self.storeys, most - 1).round().astype(np.int64))


@dataclass(frozen=True)
class Variation:
    """Coefficients of variation of the whole building's properties."""

    mass: float = 0.0
    stiffness: float = 0.0
    damping: float = 0.0


@dataclass(frozen=True)
class Building:
    north: Frame
    east: Frame
    """The same object as `north` when the two are alike."""
    vertical: Frame | None = None
    variation: Variation = Variation()


def modal_frame(
    height_m: float, frequencies_rad_s: Floats, dampings: Floats, shapes: Floats
) -> Frame:
    """Keeps the modes that the sampling can excite. The rest move rigidly with the ground."""
    order = np.argsort(frequencies_rad_s)
    count = np.clip(np.sum(frequencies_rad_s <= np.pi * RATE_HZ), 1, MOST_MODES)
    kept = order[:count]
    return Frame(height_m, frequencies_rad_s[kept], dampings[kept], shapes[:, kept])


def uniform_frame(storeys: int, height_m: float, period_s: float, damping: float) -> Frame:
    frequencies, shapes = shear_modes(np.ones(storeys), np.ones(storeys))
    frequencies *= 2 * np.pi / period_s / frequencies[0]
    return modal_frame(height_m, frequencies, np.full(storeys, damping), shapes)


def elastic_frame(
    height_m: float, masses_kg: Floats, stiffnesses_n_m: Floats, damping: float
) -> Frame:
    frequencies, shapes = shear_modes(masses_kg, stiffnesses_n_m)
    return modal_frame(height_m, frequencies, np.full(len(masses_kg), damping), shapes)


def yielding_frame(
    height_m: float,
    masses_kg: Floats,
    stiffnesses_n_m: Floats,
    yield_shears_n: Floats,
    hardening: float,
    damping: float,
) -> Frame:
    """Rayleigh damping, equal to `damping` in the first and third modes, keeps the cost linear."""
    frequencies, shapes = shear_modes(masses_kg, stiffnesses_n_m)
    first, third = frequencies[0], frequencies[:3][-1]
    of_stiffness = 2 * damping / (first + third)
    of_mass = of_stiffness * first * third
    dampings = np.minimum((of_mass / frequencies + of_stiffness * frequencies) / 2, 0.95)
    linear = modal_frame(height_m, frequencies, dampings, shapes)
    storeys = Storeys(
        masses_kg,
        stiffnesses_n_m,
        yield_shears_n,
        hardening,
        (of_mass, of_stiffness),
        frequencies[-1],
    )
    return Frame(height_m, linear.frequencies_rad_s, linear.dampings, linear.shapes, storeys)


def vertical_frame(storeys: int, height_m: float, period_s: float, damping: float) -> Frame:
    """One mode that grows in a straight line from the ground to the roof."""
    shape = np.arange(1, storeys + 1)[:, None] / storeys
    return Frame(height_m, np.array([2 * np.pi / period_s]), np.array([damping]), shape)


def uniform_shape(storeys: int, mode: int) -> Floats:
    """Shape of a uniform shear building's mode, counted from 0, scaled to 1 at the roof."""
    wave = (2 * min(mode, storeys - 1) + 1) * np.pi / (2 * storeys + 1)
    shape = np.sin(wave * np.arange(1, storeys + 1))
    return np.asarray(shape / shape[-1])
