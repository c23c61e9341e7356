"""The features of the last seconds, in the order of models/discrimination/features.py."""

import math

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import compiled, subroutine
from swaycast.kernels.features.amplitudes import (
    SECOND,
    log_amplitude,
    mean_amplitudes,
    put_bands,
    put_change,
    put_clearance,
    put_thirds,
)
from swaycast.kernels.features.statistics import (
    RATE_HZ,
    measure_lines,
    put_line_shares,
    put_unevenness,
    put_waveform,
)

MOST_CHANGE = 2.0


@subroutine
def _find_strongest(powers: Floats, background: Floats, table: Floats) -> None:
    for side in range(2):
        for band in range(table.shape[1]):
            most = 0.0
            for hop in range(powers.shape[0]):
                most = max(most, powers[hop, side, band])
            table[side, band] = log_amplitude(most, background[side, band])


@compiled
def measure_last_seconds(
    powers: Floats, background: Floats, samples: Floats, since: Floats, out: Floats
) -> None:
    """Fill in the level, and from the shape to the onset. `since` are the hops from there on."""
    now, table = np.empty(background.shape), np.empty(background.shape)
    lines = np.empty((RATE_HZ // 2, 2))
    mean_amplitudes(powers[-SECOND:], background, now)
    level = -math.inf
    for band in range(background.shape[1]):
        level = max(level, max(now[0, band], now[1, band]))
    out[0] = level / 2
    table.fill(level)
    at = put_bands(now, table, -2.5, out, 2)
    for span in (powers[-3:], powers[-2 * SECOND : -SECOND], powers[: -2 * SECOND]):
        at = put_change(span, background, now, MOST_CHANGE, table, out, at)
    at = put_clearance(now, background, 1.0, table, out, at)
    for hops in (8, 2 * SECOND):
        at = put_unevenness(powers[-hops:], out, at)
    for seconds in (1, 3):
        at = put_waveform(samples[-seconds * RATE_HZ :], out, at)
    measure_lines(samples[-RATE_HZ:], lines)
    at = put_line_shares(lines, out, at)
    at = put_waveform(samples[-3 * RATE_HZ // SECOND :], out, at)
    at = put_change(powers[-1:], background, now, MOST_CHANGE, table, out, at)
    _find_strongest(since, background, table)
    at = put_thirds(table, now, -MOST_CHANGE, MOST_CHANGE, out, at)
    put_change(since[:2], background, now, MOST_CHANGE, table, out, at)
