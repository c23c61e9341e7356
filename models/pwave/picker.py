"""A multi-band STA/LTA picker, whose LTA is a running median."""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.windows import first_above
from swaycast.models.pwave.bands import BANDS, LOWER_EDGES_HZ, VERTICAL
from swaycast.models.signal.butterworth import filtered, high_pass
from swaycast.models.signal.ring_buffer import RingBuffer
from swaycast.models.units import HOP_S, HOPS_PER_S, RATE_HZ

WINDOW_HOPS = np.array([1, 3, 10])
BACKGROUND_S = 16
"""The background is the median of this many seconds, which a knock does not move."""
FIRST_BAND = 3
QUIETEST_M_S2 = 2e-5
"""No band's background is taken as less, so that digital silence does not make a hair trigger."""
REARM_HOPS = 5
ONSET_SEARCH_S = 1.5

# A narrow band in a short window has few degrees of freedom, so its noise swings further.
_FREEDOM = 1 + 3 * np.outer(WINDOW_HOPS * HOP_S, np.tile(LOWER_EDGES_HZ, 2))
_RATIOS = (3 + 45 / _FREEDOM) * np.tile(np.where(np.arange(BANDS) < FIRST_BAND, np.inf, 1), 2)


class Picker:
    def __init__(self) -> None:
        self._recent = RingBuffer(HOPS_PER_S, 2 * BANDS)
        self._seconds = RingBuffer(BACKGROUND_S, 2 * BANDS)
        self._hops, self._calm_hops = 0, REARM_HOPS
        self._limits = np.full(_RATIOS.shape, np.inf)
        self.lta = np.full((2, BANDS), QUIETEST_M_S2**2)
        """Band powers before anything that is now being picked."""

    def update(self, powers: Floats) -> int | None:
        """Take one hop. If a signal begins in it, gives its row of `powers`."""
        self._recent.add(1)[0] = powers.ravel()
        recent = self._recent.last(HOPS_PER_S)
        column = first_above(recent, WINDOW_HOPS, self._limits)
        self._hops += 1
        if self._hops % HOPS_PER_S == 0:
            self._update_background(recent.sum(axis=0) / HOPS_PER_S)
        if column < 0:
            self._calm_hops += 1
            return None
        armed, self._calm_hops = self._calm_hops >= REARM_HOPS, 0
        return column // BANDS if armed else None

    def _update_background(self, second: Floats) -> None:
        self._seconds.add(1)[0] = second
        known_s = min(self._hops // HOPS_PER_S, BACKGROUND_S)
        ranked = np.sort(self._seconds.last(known_s), axis=0)
        background = np.maximum(ranked[known_s // 2], QUIETEST_M_S2**2)
        self.lta = background.reshape(2, BANDS)
        self._limits = _RATIOS * background * (1 + 8 / known_s**2)


def samples_since_onset(ground_m_s2: Floats, row: int) -> int:
    """For a pick in one row of the band powers, given the z, n and e up to it."""
    searched = round(min(ONSET_SEARCH_S * RATE_HZ, len(ground_m_s2) / 2))
    axes = slice(1) if row == VERTICAL else slice(1, 3)
    return find_onset(ground_m_s2[-4 * searched :, axes], searched)


def find_onset(acceleration_m_s2: Floats, searched: int) -> int:
    """Where in its last `searched` samples a signal begins, by Akaike's criterion (Maeda 1985).

    The columns are axes. Gives the number of samples from the onset to the end.
    """
    sections = high_pass(1.0)
    squares = sum(filtered(axis - axis[0], sections) ** 2 for axis in acceleration_m_s2.T)
    total = np.cumsum(np.asarray(squares)[-2 * searched :] + QUIETEST_M_S2**2)
    before = np.arange(len(total) - searched, len(total) - 1)
    after = len(total) - before
    quiet, loud = total[before - 1] / before, (total[-1] - total[before - 1]) / after
    return int(after[np.argmin(before * np.log(quiet) + after * np.log(loud))])
