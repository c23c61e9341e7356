"""What the ground has done since an onset, as the features that the calibrated model reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.features.forecasting import measure_since_onset
from swaycast.models.pwave.bands import BAND_NAMES, COMPONENT_NAMES, HORIZONTAL
from swaycast.models.units import HOPS_PER_S

LEVEL = 0
"""Index of the one feature that changes when the whole motion is scaled."""
THIRD_NAMES = ("low", "middle", "high")
LEAD_IN_HOPS = 3 * HOPS_PER_S
"""Samples lost this long before an onset still ring in the lowest bands, or may hide the P wave."""

_FEW_MISSING = 0.003


def named(*axes: Sequence[str]) -> list[str]:
    """A name for each cell of an array with these axes, in the order of `ravel`."""
    return ["_".join(words) for words in product(*axes)]


NAMES = (
    *("level", "window", "lag"),
    *named(["shape"], COMPONENT_NAMES, BAND_NAMES),
    *named(["last_1s", "peak"], COMPONENT_NAMES, BAND_NAMES),
    *named(["first_half", "first_1s", "last_0.4s"], COMPONENT_NAMES, THIRD_NAMES),
    *named(["age"], COMPONENT_NAMES, ["80%", "10%", "1%"]),
    *named(["clearance"], COMPONENT_NAMES, THIRD_NAMES),
    *named(["restlessness"], COMPONENT_NAMES),
    *named(["last_0.2s", "first_0.3s", "first_2s", "last_2s"], COMPONENT_NAMES, THIRD_NAMES),
    *named(["centroid"], COMPONENT_NAMES),
    *named(["s_wave"], ["ratio_step", "clarity", "age", "delay", "horizontal_step"]),
    *("mean_ratio", "last_ratio", "no_vertical", "missing"),
)
VERSION_1_NAMES = NAMES[:83]
"""What a model file of version 1 reads, since it states no names."""


def horizontals_only(powers: Floats) -> Floats:
    """For a sensor with no vertical: the horizontals stand in for it."""
    return powers.take([HORIZONTAL, HORIZONTAL], axis=-2)


@dataclass(frozen=True)
class BandFeatures:
    powers: Floats
    """From `Bands`, for each hop since the onset."""
    background: Floats
    """The same, before the onset."""
    window_s: float
    lag_s: float
    """By which the horizontals trail."""
    has_vertical: bool = True
    missing_share: float = 0.0
    """Of the samples since LEAD_IN_HOPS before the onset. A hole adds false long periods."""

    def features(self) -> Floats:
        """NAMES: the level, then the spectrum's shape and growth, mostly in log₁₀."""
        powers, background = self.powers, self.background
        if not self.has_vertical:
            powers, background = horizontals_only(powers), horizontals_only(background)
        lag_hops = round(self.lag_s * HOPS_PER_S - 0.4) * self.has_vertical
        out = np.zeros(len(NAMES))
        measure_since_onset(powers, background, lag_hops, out)
        out[1], out[2] = math.log10(self.window_s), min(self.lag_s, 1.5)
        out[-2], out[-1] = not self.has_vertical, math.log10(1 + self.missing_share / _FEW_MISSING)
        return out
