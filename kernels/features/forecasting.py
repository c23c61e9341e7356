"""The features of the motion since an onset, in the order of models/pwave/band_features.py."""

import math

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import compiled, inlined, subroutine
from swaycast.kernels.features.amplitudes import (
    SECOND,
    log_amplitude,
    mean_amplitudes,
    put_bands,
    put_change,
    put_clearance,
)

FIRST_MIDDLE_BAND, FIRST_BROAD_BAND = 2, 3
GROWTH_SHARES = (0.8, 0.1, 0.01)
RESTLESS_M_S2 = 0.001
"""A slow background above this is a coda or a swaying building, not the sensor."""
CLEAR_OF_NOISE = 0.7
"""log₁₀ of the ratio beyond which noise no longer matters, and so must not identify a network."""


@inlined
def _log_time(hops: int) -> float:
    return math.log10(hops / SECOND + 0.3)


@inlined
def _sum(table: Floats, side: int, first_band: int, count: int) -> float:
    total = 0.0
    for band in range(first_band, first_band + count):
        total += table[side, band]
    return total


@subroutine
def _find_peaks(powers: Floats, background: Floats, table: Floats, growth: Floats) -> None:
    """Each band's largest mean of three hops, and at each hop the sum so far of four bands'."""
    for side in range(2):
        for band in range(table.shape[1]):
            peak = last = before = 0.0
            for hop in range(powers.shape[0]):
                now = powers[hop, side, band]
                peak, last, before = max(peak, (now + last + before) / 3), now, last
                if FIRST_BROAD_BAND <= band < FIRST_BROAD_BAND + 4:
                    growth[side, hop] += peak
            table[side, band] = log_amplitude(peak, background[side, band])


@subroutine
def _put_ages(growth: Floats, out: Floats, at: int) -> int:
    """How long ago each component reached a share of its strongest shows the S wave's arrival."""
    for side in range(2):
        for share in GROWTH_SHARES:
            hops = 0
            for hop in range(growth.shape[1]):
                hops += growth[side, hop] >= share * growth[side, -1]
            out[at] = _log_time(hops)
            at += 1
    return at


@subroutine
def _put_centroids(powers: Floats, background: Floats, levels: Floats, out: Floats, at: int) -> int:
    """Of the broad bands' power in time. `levels` receives their amplitude at each hop."""
    count, bands = powers.shape[0], background.shape[1] - FIRST_BROAD_BAND
    for side in range(2):
        noise, moment, total = _sum(background, side, FIRST_BROAD_BAND, bands), 0.0, 0.0
        for hop in range(count):
            power = _sum(powers[hop], side, FIRST_BROAD_BAND, bands) + noise
            moment, total = moment + (hop + 0.5) * power, total + power
            levels[side, hop] = 0.5 * math.log10(power)
        out[at + side] = moment / count / total
    return at + 2


@subroutine
def _put_s_wave(vertical: Floats, horizontal: Floats, out: Floats, at: int) -> None:
    """The likeliest step up in the horizontal-to-vertical ratio, which marks the S wave."""
    count = len(horizontal)
    if count < 4:
        out[at + 2] = out[at + 3] = -0.5
        return
    ratios = levels = 0.0
    for hop in range(count):
        ratios, levels = ratios + (horizontal[hop] - vertical[hop]), levels + horizontal[hop]
        if hop >= count - 5:
            out[at + 6] += (horizontal[hop] - vertical[hop]) / min(count, 5)
    out[at + 5] = ratios / count
    early_ratios, early_levels, best = horizontal[0] - vertical[0], horizontal[0], -math.inf
    for before in range(2, count):
        early_ratios += horizontal[before - 1] - vertical[before - 1]
        early_levels += horizontal[before - 1]
        after = count - before
        step = (ratios - early_ratios) / after - early_ratios / before
        clarity = step * math.sqrt(before * after / count)
        if clarity > best:
            out[at], out[at + 1], best = step, math.log10(1 + max(clarity, 0.0)), clarity
            out[at + 2], out[at + 3] = _log_time(after), _log_time(before)
            out[at + 4] = (levels - early_levels) / after - early_levels / before


@compiled
def measure_since_onset(powers: Floats, background: Floats, lag_hops: int, out: Floats) -> None:
    """Fill in the level, and from the shape to the last ratio. `out` starts as zeros."""
    count = powers.shape[0]
    whole, table = np.empty(background.shape), np.empty(background.shape)
    series = np.zeros((2, count))
    mean_amplitudes(powers, background, whole)
    out[0] = (_sum(whole, 0, FIRST_MIDDLE_BAND, 4) + _sum(whole, 1, FIRST_MIDDLE_BAND, 4)) / 8
    table.fill(out[0])
    at = put_bands(whole, table, -math.inf, out, 3)
    mean_amplitudes(powers[-SECOND:], background, table)
    at = put_bands(table, whole, -math.inf, out, at)
    _find_peaks(powers, background, table, series)
    at = put_bands(table, whole, -math.inf, out, at)
    for span in (powers[: -(-count // 2)], powers[:SECOND], powers[-4:]):
        at = put_change(span, background, whole, math.inf, table, out, at)
    at = _put_ages(series, out, at)
    at = put_clearance(whole, background, CLEAR_OF_NOISE, table, out, at)
    for side in range(2):
        for band in range(4):
            out[at] = max(out[at], 0.5 * math.log10(background[side, band] / RESTLESS_M_S2**2))
        at += 1
    for span in (powers[-2:], powers[:3], powers[: 2 * SECOND], powers[-2 * SECOND :]):
        at = put_change(span, background, whole, math.inf, table, out, at)
    at = _put_centroids(powers, background, series, out, at)
    _put_s_wave(series[0], series[1][lag_hops:], out, at)
