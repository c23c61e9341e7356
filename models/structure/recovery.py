"""The ground motion under a whole record."""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.signal.baseline import BaselineCorrector
from swaycast.models.signal.resampler import resample_record
from swaycast.models.structure.building import Building
from swaycast.models.structure.separation import horizontal_lag, recover_ground, vertical_lag
from swaycast.models.units import HOP


def without_offsets(building: Building, samples_m_s2: Floats, causal: bool) -> Floats:
    """Samples at the internal rate, less gravity and offsets. A gap reads as rest."""
    if not causal:
        known = samples_m_s2[~np.isnan(samples_m_s2[:, 0])]
        return np.nan_to_num(samples_m_s2 - (known.mean(axis=0) if len(known) else 0))
    offsets = BaselineCorrector(max(building.north.period_s, building.east.period_s))
    padded = np.pad(samples_m_s2, ((0, -len(samples_m_s2) % HOP), (0, 0)), "edge")
    for start in range(0, len(padded), HOP):
        offsets.remove(hop := padded[start : start + HOP], hop)
    return padded[: len(samples_m_s2)]


def ground_under(
    building: Building, floor: int, samples_m_s2: Floats, rate_hz: float, smooth: bool = False
) -> Floats:
    """z, n and e at 100 Hz, aligned with the record: causal as in the agent, or smoothed."""
    sensor = without_offsets(building, resample_record(samples_m_s2, rate_hz), causal=not smooth)
    frames = (building.vertical, building.north, building.east)
    lags = (vertical_lag(building, floor), *[horizontal_lag(building, floor)] * 2)
    return np.column_stack(
        [
            recover_ground(frame, floor, sensor[:, axis], None if smooth else lag)
            for axis, (frame, lag) in enumerate(zip(frames, lags, strict=True))
        ]
    )
