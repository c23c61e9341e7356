"""Data augmentation: one motion in many buildings, through many sensors."""

from dataclasses import dataclass

import numpy as np

from swaycast.agent.site.building import BuildingSettings
from swaycast.hil.calibration.recording import Recording
from swaycast.hil.disturbances.forces import Host
from swaycast.hil.physics.building import shake
from swaycast.kernels.arrays import Floats
from swaycast.models.signal.butterworth import filtered, high_pass, low_pass
from swaycast.models.signal.resampler import resample_record
from swaycast.models.units import HOP, RATE_HZ

PERIODS_S = np.geomspace(0.12, 4.5, 30)
VERTICAL_PERIODS_S = (None, 0.06, 0.1, 0.15)
NOISE_LOG10_M_S2 = (-4.0, -2.2)
SLOW_RATES_HZ = (25, 32, 50)


@dataclass(frozen=True)
class Augmentation:
    """A building and its sensor."""

    building: BuildingSettings
    floor: int
    noise_m_s2: float
    rate_hz: int
    true_building: BuildingSettings
    """A site file is never quite right."""
    axes: tuple[float, float, float] = (1, 1, 1)
    """The gains of z, n and e; 0 for one that is missing."""
    band_hz: tuple[float, float] | None = None
    """Of a sensor that filters."""

    @property
    def host(self) -> Host:
        assert self.true_building.period_s is not None
        return Host(self.building.storeys, self.true_building.period_s[0])

    def sensed(self, ground_m_s2: Floats) -> Floats:
        return shake(self.true_building, ground_m_s2, RATE_HZ, self.floor).sensor_m_s2

    def recording(
        self, sensor_m_s2: Floats, random: np.random.Generator, lost: Floats | None = None
    ) -> Recording:
        """With noise, through the sensor's rate and the engine's front end.

        `lost` is 1 for each of the given samples that never arrives, and otherwise 0.
        """
        from scipy.signal import resample_poly

        if self.band_hz:
            band = (high_pass(self.band_hz[0]), low_pass(self.band_hz[1]))
            sensor_m_s2 = np.column_stack([filtered(axis, *band) for axis in sensor_m_s2.T])
        if self.rate_hz != RATE_HZ:
            sensor_m_s2 = resample_poly(sensor_m_s2, self.rate_hz, RATE_HZ, padtype="line")
        noisy = sensor_m_s2 + self.noise_m_s2 * random.standard_normal(sensor_m_s2.shape)
        missing = None
        if lost is not None:
            at = np.arange(len(noisy)) * RATE_HZ // self.rate_hz
            noisy[lost.take(at, mode="clip") > 0] = np.nan
            missing = lost[: len(lost) // HOP * HOP].reshape(-1, HOP).mean(axis=1)
        samples = resample_record(np.ascontiguousarray(noisy * self.axes), self.rate_hz)
        return Recording(self.building, self.floor, samples, missing)


def random_augmentation(
    random: np.random.Generator, misdescribed: bool = False, has_vertical: bool = True
) -> Augmentation:
    """A misdescribed structure has other periods and damping than its file, and a lively slab."""
    index = int(random.integers(len(PERIODS_S)))
    period_s = float(PERIODS_S[index])
    storeys = int(np.clip(round(10 * period_s), 1, 16)) if index % 7 else 1
    building = BuildingSettings(
        storeys=storeys,
        height_m=3.5 * storeys,
        period_s=(period_s, period_s),
        damping=(0.05, 0.05) if index % 3 else (0.03, 0.03),
        vertical_period_s=VERTICAL_PERIODS_S[index % len(VERTICAL_PERIODS_S)],
    )
    true_s = period_s * random.lognormal(0, 0.08 * (random.random() < 0.3))
    truth: dict[str, object] = {"period_s": (true_s, true_s)}
    if misdescribed:
        truth = {
            "period_s": tuple(period_s * random.lognormal(0, 0.25) * random.lognormal(0, 0.08, 2)),
            "damping": tuple(random.uniform(0.015, 0.09, 2)),
            "vertical_period_s": 0.04 * 9 ** random.random(),
            "vertical_damping": random.uniform(0.02, 0.15),
        }
    filters = misdescribed and random.random() < 0.4
    return Augmentation(
        building=building,
        floor=storeys if misdescribed or random.random() < 0.85 else 0,
        noise_m_s2=float(10 ** random.uniform(*NOISE_LOG10_M_S2)),
        rate_hz=RATE_HZ if random.random() < 0.88 else int(random.choice(SLOW_RATES_HZ)),
        true_building=building.model_copy(update=truth),
        axes=(1, 1, 1) if has_vertical else (0, float(random.random() < 0.7), 1),
        band_hz=(random.uniform(0.1, 0.5), random.uniform(10, 40)) if filters else None,
    )
