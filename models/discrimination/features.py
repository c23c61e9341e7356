"""Features for earthquake/noise discrimination, from the last few seconds.

An earthquake is broad in frequency, fills every moment, leaves no offset, and reaches a roof
through the building. A knock is brief, footsteps have pauses, a machine hums, and a tilt stays.
"""

import math

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.features.discriminant import measure_last_seconds
from swaycast.models.pwave.band_features import THIRD_NAMES, horizontals_only, named
from swaycast.models.pwave.bands import BAND_NAMES, COMPONENT_NAMES

WINDOW_S = 4

_YOUNG_HOPS = 20
"""An older signal is judged by its last seconds alone, so that a knock in its coda stands out."""

_WAVEFORM = [*named(["offset", "kurtosis", "roughness"], COMPONENT_NAMES), "vertical_share"]
NAMES = (
    *("level", "lag"),
    *named(["shape"], COMPONENT_NAMES, BAND_NAMES),
    *named(["last_0.3s", "second_before", "earlier", "clearance"], COMPONENT_NAMES, THIRD_NAMES),
    *named(["hops_0.8s", "hops_2s"], ["most", "least", "typical", "change"], COMPONENT_NAMES),
    *named(["1s", "3s"], _WAVEFORM),
    *named(["strongest_line", "beside_line", "flatness"], COMPONENT_NAMES),
    "above_25hz",
    *named(["0.3s"], _WAVEFORM),
    *named(["last_0.1s", "strongest_0.1s", "at_onset"], COMPONENT_NAMES, THIRD_NAMES),
    *("age", "no_vertical"),
)
VERSION_1_NAMES = NAMES[:79]
"""What a model file of version 1 reads, since it states no names."""


def discriminant_features(
    powers: Floats,
    background: Floats,
    sensor_m_s2: Floats,
    lag_s: float,
    age_hops: int,
    has_vertical: bool,
) -> Floats:
    """NAMES, from WINDOW_S of band powers and of the sensor's own samples."""
    if not has_vertical:
        powers, background = horizontals_only(powers), horizontals_only(background)
        sensor_m_s2 = np.column_stack((sensor_m_s2[:, 1:].sum(axis=1), sensor_m_s2[:, 1:]))
    since = powers[-min(max(age_hops, 2), _YOUNG_HOPS) :]
    out = np.empty(len(NAMES))
    measure_last_seconds(powers, background, sensor_m_s2, since, out)
    out[1], out[-2], out[-1] = min(lag_s, 1.5), math.log10(len(since)), not has_vertical
    return out
