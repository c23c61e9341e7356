"""The texture of the last seconds: their waveform, their evenness and their spectral lines.

`samples` has the columns z, n and e. Results come in pairs: the vertical, then the horizontals.
Each `put_` writes to `out` from `at` on, and gives where it ended.
"""

import math

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import compiled, inlined, subroutine

TINY = 1e-12
RATE_HZ = 100
FIRST_UNEVEN_BAND = 4

_TAPER = np.hanning(RATE_HZ)
_TURNS = 2 * np.cos(2 * np.pi * np.arange(1, RATE_HZ // 2 + 1) / RATE_HZ)


@inlined
def _log_root(ratio: float) -> float:
    return min(max(0.5 * math.log10(ratio), -2.0), 2.0)


@subroutine
def put_waveform(samples: Floats, out: Floats, at: int) -> int:
    """Pairs of the share that is offset, the kurtosis and the roughness; then the vertical's share.

    Each is the log₁₀ of a root, within ±2.
    """
    count, vertical = samples.shape[0], 0.0
    for side in range(2):
        offset, variance, fourth, rough = TINY, TINY, TINY**2, TINY
        for axis in range(side, 2 * side + 1):
            mean = squares = fourths = steps = 0.0
            for row in range(count):
                mean += samples[row, axis]
            mean /= count
            for row in range(count):
                square = (samples[row, axis] - mean) ** 2
                squares, fourths = squares + square, fourths + square * square
                steps += (samples[row, axis] - samples[max(row - 1, 0), axis]) ** 2
            offset, variance = offset + mean * mean, variance + squares / count
            fourth, rough = fourth + fourths / count, rough + steps / (count - 1)
        out[at + side] = _log_root(offset / variance + 0.01)
        out[at + 2 + side] = _log_root(fourth / variance**2)
        out[at + 4 + side] = _log_root(rough / variance)
        vertical = vertical if side else variance
    out[at + 6] = _log_root(vertical / variance)
    return at + 7


@subroutine
def put_unevenness(powers: Floats, out: Floats, at: int) -> int:
    """Pairs of how far the strongest, the weakest and the typical hop lie from the mean, and of
    the change from hop to hop, in log₁₀ of amplitude. `powers` is by hop, component and band."""
    count = powers.shape[0]
    for side in range(2):
        most, least, total, logs, changes, last = -math.inf, math.inf, 0.0, 0.0, 0.0, 0.0
        for hop in range(count):
            power = TINY
            for band in range(FIRST_UNEVEN_BAND, powers.shape[2]):
                power += powers[hop, side, band]
            level = 0.5 * math.log10(power)
            most, least = max(most, level), min(least, level)
            total, logs = total + power, logs + level
            changes += abs(level - last) if hop else 0.0
            last = level
        mean = 0.5 * math.log10(total / count)
        out[at + side], out[at + 2 + side] = most - mean, max(least - mean, -2.0)
        out[at + 4 + side] = max(logs / count - mean, -2.0)
        out[at + 6 + side] = changes / (count - 1)
    return at + 8


@compiled
def measure_lines(second: Floats, lines: Floats) -> None:
    """Pairs of the power at 1, 2, 3… Hz of one tapered second, by Goertzel's recursion."""
    count = second.shape[0]
    lines.fill(TINY)
    for axis in range(3):
        now, last, mean = np.zeros(len(lines)), np.zeros(len(lines)), 0.0
        for row in range(count):
            mean += second[row, axis] / count
        for row in range(count):
            value = (second[row, axis] - mean) * _TAPER[row]
            for line in range(len(lines)):
                now[line], last[line] = value + _TURNS[line] * now[line] - last[line], now[line]
        for line in range(len(lines)):
            power = now[line] ** 2 + last[line] ** 2 - _TURNS[line] * now[line] * last[line]
            lines[line, min(axis, 1)] += max(power, 0.0)


@subroutine
def put_line_shares(lines: Floats, out: Floats, at: int) -> int:
    """Pairs of where the strongest line is, how much lies outside it, and how flat the first 20
    are; then the larger share above line 25. `lines` has the powers at 1, 2, 3… Hz, in pairs."""
    above = 0.0
    for side in range(2):
        total = triple = low = low_logs = high = 0.0
        strongest = 0
        for row in range(lines.shape[0]):
            line = lines[row, side]
            total += line
            if line > lines[strongest, side]:
                strongest = row
            if row >= 2:
                triple = max(triple, line + lines[row - 1, side] + lines[row - 2, side])
            if row < 20:
                low, low_logs = low + line, low_logs + math.log10(line)
            high += line if row >= 25 else 0.0
        out[at + side] = math.log10(1.0 + strongest)
        out[at + 2 + side] = 0.5 * math.log10(1 - triple / total + 1e-3)
        out[at + 4 + side] = max((low_logs / 20 - math.log10(low / 20)) / 2, -2.0)
        above = max(above, high / total)
    out[at + 6] = 0.5 * math.log10(above + 1e-3)
    return at + 7
