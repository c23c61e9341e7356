"""One mode, as it shows in a spectrum."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats


class UnsupportedError(Exception):
    """The data cannot support an estimate. The message says why."""


@dataclass(frozen=True)
class Mode:
    period_s: float
    damping: float
    participation: float | None = None
    """Of the shape scaled to 1 at the roof. Only roof and base together can show it."""


@dataclass(frozen=True)
class Fit:
    """One direction's modes, longest first, and the curves that show how well they fit."""

    modes: tuple[Mode, ...]
    frequencies_hz: Floats
    fitted: Floats
    """The roof's power spectral density in (m/s²)²/Hz; NaN where nothing was fitted."""
    period_cov: float | None = None
    """The first mode's standard errors, as shares, when it rests on the roof alone."""
    damping_cov: float | None = None
    explained: float | None = None
    """The share of the roof's motion relative to the base that the modes reproduce."""
    hums_hz: tuple[float, ...] = ()
    other_peaks_s: tuple[float, ...] = ()
    """Higher modes or the ground's own peaks: the roof alone cannot tell."""


def resonance(frequency_ratio: Floats, damping: Floats | float) -> Floats:
    """Power of an oscillator's velocity under white noise, over its peak."""
    width = (2 * damping * frequency_ratio) ** 2
    return np.asarray(width / ((1 - frequency_ratio**2) ** 2 + width))
