"""Choosing band gains so that a motion has a given response spectrum."""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import compiled

ROUNDS = 12


@compiled
def match_spectra(table: Floats, places: Floats, targets: Floats, powers: Floats) -> None:
    """Find `powers` (band, motion) whose responses add up to `targets` (oscillator, motion).

    `table[duration, oscillator, band]` is a squared peak response to a band of unit power, and
    `places` is where each motion lies along its first axis. Each round moves a band by the errors
    of the oscillators that it drives, in proportion to its share of them.
    """
    oscillators, bands = table.shape[1], table.shape[2]
    responses, pull, hold = np.empty((oscillators, bands)), np.empty(bands), np.empty(bands)
    for motion in range(targets.shape[1]):
        row = min(int(places[motion]), table.shape[0] - 2)
        part = places[motion] - row
        for band in range(bands):
            for at in range(oscillators):
                responses[at, band] = (1 - part) * table[row, at, band] + part * table[
                    row + 1, at, band
                ]
            powers[band, motion] = 0.5 * targets[band, motion] / responses[band, band]
        for _ in range(ROUNDS):
            for band in range(bands):
                pull[band] = hold[band] = 0.0
            for at in range(oscillators):
                total = 0.0
                for band in range(bands):
                    total += responses[at, band] * powers[band, motion]
                ratio = np.sqrt(targets[at, motion] / total)
                for band in range(bands):
                    share = responses[at, band] / total
                    pull[band] += share * ratio
                    hold[band] += share / ratio
            for band in range(bands):
                powers[band, motion] *= pull[band] / hold[band]
