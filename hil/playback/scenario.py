"""A record made ready for playing, with the truth about it."""

from dataclasses import dataclass

import numpy as np

from swaycast.agent.records.record import Record
from swaycast.agent.site.site import Site
from swaycast.hil.emulators.transducer import resample
from swaycast.hil.physics.building import Shaking, shake
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.units import RATE_HZ

QUIET_START_S = 20.0
"""For the agent to learn the sensor's offsets, noise and rate."""
QUIET_END_S = 30.0
"""For the building to come to rest and the agent to sum up."""
TAPER_S = 1.0
ONSET_SHARE = 0.005
LONGEST_RECORD_S = 3600.0


@dataclass(frozen=True)
class Scenario:
    name: str
    rate_hz: float
    sensor_m_s2: Floats
    truth: Shaking | None
    """None if the record is what the sensor saw, since the building's motion is then unknown."""
    record_start_s: float
    """How much quiet was put before the record."""
    record_end_s: float


def prepare(site: Site, record: Record, at_ground: bool) -> Scenario:
    if not 1 <= len(record.acceleration_m_s2) / record.rate_hz <= LONGEST_RECORD_S:
        cure = f"Give a record of 1 to {LONGEST_RECORD_S:.0f} s."
        raise InputError("is too short or too long to play", cure, file=record.name)
    motion_m_s2, rate_hz = _bridge_gaps(record.acceleration_m_s2), max(record.rate_hz, RATE_HZ)
    quiet = _quiet_count(motion_m_s2)
    # The last of the quiet part may hold the first of the P wave.
    background_m_s2 = motion_m_s2[: quiet // 2] if quiet >= 2 * record.rate_hz else None
    rest_m_s2 = (motion_m_s2 if background_m_s2 is None else background_m_s2).mean(axis=0)
    missing = max(round(QUIET_START_S * record.rate_hz) - quiet, 0)
    if background_m_s2 is None:
        before_m_s2 = np.zeros((missing, 3))
    else:
        # Mirroring the record's own noise keeps its start from looking like an onset.
        before_m_s2 = np.pad(background_m_s2 - rest_m_s2, ((missing, 0), (0, 0)), "reflect")[
            :missing
        ]
    left_s = np.arange(len(motion_m_s2))[::-1, None] / record.rate_hz
    tapered_m_s2 = (motion_m_s2 - rest_m_s2) * np.minimum(left_s / TAPER_S, 1)
    after_m_s2 = np.zeros((round(QUIET_END_S * record.rate_hz), 3))
    whole_m_s2 = resample(
        np.vstack([before_m_s2, tapered_m_s2, after_m_s2]), record.rate_hz, rate_hz
    )
    truth = shake(site.building, whole_m_s2, rate_hz, site.sensor_floor) if at_ground else None
    return Scenario(
        record.name,
        rate_hz,
        truth.sensor_m_s2 if truth else whole_m_s2,
        truth,
        record_start_s=missing / record.rate_hz,
        record_end_s=(missing + len(motion_m_s2)) / record.rate_hz,
    )


def _quiet_count(motion_m_s2: Floats) -> int:
    size_m_s2 = np.abs(motion_m_s2 - np.median(motion_m_s2, axis=0)).max(axis=1)
    # Under a MEMS sensor's noise, the share of the peak alone would find an onset at once.
    noise_m_s2 = min(np.median(size_m_s2[:50]), 0.01)
    return int(np.argmax(size_m_s2 > max(ONSET_SHARE * size_m_s2.max(), 5 * noise_m_s2)))


def _bridge_gaps(motion_m_s2: Floats) -> Floats:
    index, bridged = np.arange(len(motion_m_s2)), np.zeros_like(motion_m_s2)
    for axis, values in enumerate(motion_m_s2.T):
        if (known := np.isfinite(values)).any():
            bridged[:, axis] = np.interp(index, index[known], values[known])
    return bridged
