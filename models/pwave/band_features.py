"""What the ground has done since an onset, as the features that the calibrated model reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from swaycast.kernels import statistics
from swaycast.kernels.arrays import Floats
from swaycast.models.pwave.bands import BAND_NAMES, COMPONENT_NAMES, HORIZONTAL, VERTICAL
from swaycast.models.units import HOP_S, HOPS_PER_S

LEVEL = 0
"""Index of the one feature that changes when the whole motion is scaled."""
THIRD_NAMES = ("low", "middle", "high")
LEAD_IN_HOPS = 3 * HOPS_PER_S
"""Samples lost this long before an onset still ring in the lowest bands, or may hide the P wave."""

_THIRDS = np.array([[1, 1, 1, 0, 0, 0, 0, 0], [0, 0, 0, 1, 1, 0, 0, 0], [0, 0, 0, 0, 0, 1, 1, 1]])
_THIRDS = (_THIRDS / _THIRDS.sum(axis=1, keepdims=True)).T
_MIDDLE_BANDS = slice(2, 6)
_GROWTH_BANDS = slice(3, 7)
_BROAD_BANDS = slice(3, None)
_GROWTH_SHARES = np.array([0.8, 0.1, 0.01])
_RESTLESS_M_S2 = 0.001
"""A slow background above this is a coda or a swaying building, not the sensor."""
_CLEAR_OF_NOISE = 0.7
"""log₁₀ of the ratio beyond which noise no longer matters, and so must not identify a network."""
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
    return powers[..., [HORIZONTAL, HORIZONTAL], :]


def log_amplitude(powers: Floats, background: Floats) -> Floats:
    """log₁₀ of the RMS that is left after the noise is taken out, or of a floor that it sets."""
    return np.asarray(0.5 * np.log10(np.maximum(powers - background, 0.5 * background)))


def in_thirds(bands: Floats) -> Floats:
    """Means over the low, middle and high bands."""
    return np.asarray(bands @ _THIRDS)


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
        powers, background, count = self.powers, self.background, len(self.powers)
        if not self.has_vertical:
            powers, background = horizontals_only(powers), horizontals_only(background)
        powers, second, half = np.ascontiguousarray(powers), HOPS_PER_S, -(-count // 2)
        # The whole, then the spans of NAMES in turn. A negative length counts from the end.
        lengths = np.array([count, -second, half, second, -4, -2, 3, 2 * second, -2 * second])
        peaks, means = np.empty(powers.shape), np.empty((len(lengths) + 1, *background.shape))
        statistics.running_peaks(powers, peaks)
        statistics.span_means(powers, lengths, means)
        means[-1] = peaks[-1]
        amplitudes = log_amplitude(means, background)
        whole, changes = amplitudes[0], amplitudes[1:] - amplitudes[0]
        level = whole[:, _MIDDLE_BANDS].mean()
        # How long ago each component reached a share of its strongest shows the S wave's arrival.
        growth = peaks[:, :, _GROWTH_BANDS].sum(axis=2).T
        ages = [count - row.searchsorted(_GROWTH_SHARES * row[-1]) for row in growth]
        clearance = in_thirds(whole - 0.5 * np.log10(background))
        broad = powers[:, :, _BROAD_BANDS].sum(axis=2) + background[:, _BROAD_BANDS].sum(axis=1)
        return np.concatenate(
            (
                [level, np.log10(self.window_s), min(self.lag_s, 1.5)],
                (whole - level).ravel(),
                changes[[0, -1]].ravel(),
                in_thirds(changes[1:4]).ravel(),
                np.log10(np.ravel(ages) * HOP_S + 0.3),
                np.minimum(clearance, _CLEAR_OF_NOISE).ravel(),
                np.maximum(0.5 * np.log10(background[:, :4].max(axis=1) / _RESTLESS_M_S2**2), 0),
                in_thirds(changes[4:8]).ravel(),
                (np.arange(count) + 0.5) / count @ broad / broad.sum(axis=0),
                _s_wave(
                    0.5 * np.log10(broad), round(self.lag_s * HOPS_PER_S - 0.4) * self.has_vertical
                ),
                [not self.has_vertical, math.log10(1 + self.missing_share / _FEW_MISSING)],
            )
        )


def _s_wave(levels: Floats, lag_hops: int) -> list[float]:
    """The likeliest step up in the horizontal-to-vertical ratio, which marks the S wave."""
    horizontal = levels[lag_hops:, HORIZONTAL]
    count = len(horizontal)
    if count < 4:
        return [0, 0, -0.5, -0.5, 0, 0, 0]
    ratios = horizontal - levels[:count, VERTICAL]
    before = np.arange(2, count)
    totals = np.array([ratios, horizontal]).cumsum(axis=1)
    earlier = totals[:, 1:-1]
    steps = (totals[:, -1:] - earlier) / (count - before) - earlier / before
    clarities = steps[0] * np.sqrt(before * (count - before) / count)
    best = int(clarities.argmax())
    return [
        steps[0, best],
        math.log10(1 + max(clarities[best], 0)),
        math.log10((count - before[best]) * HOP_S + 0.3),
        math.log10(before[best] * HOP_S + 0.3),
        steps[1, best],
        totals[0, -1] / count,
        ratios[-5:].sum() / min(count, 5),
    ]
