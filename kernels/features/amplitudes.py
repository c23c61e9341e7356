"""Amplitudes in octave bands, in log₁₀, and their differences as features.

Tables have a row for the vertical and one for the horizontals, and a column for each band. `powers`
has such a table for each hop. Each `put_` writes to `out` from `at` on, and gives where it ended.
"""

import math

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import inlined, subroutine

SECOND = 10
"""Hops."""
THIRD_EDGES = (0, 3, 5, 8)
"""Of the low, middle and high bands."""


@inlined
def log_amplitude(power: float, background: float) -> float:
    """The RMS that is left after the noise is taken out, or a floor that the noise sets."""
    return 0.5 * math.log10(max(power - background, 0.5 * background))


@subroutine
def mean_amplitudes(powers: Floats, background: Floats, table: Floats) -> None:
    for side in range(2):
        for band in range(table.shape[1]):
            total = 0.0
            for hop in range(powers.shape[0]):
                total += powers[hop, side, band]
            table[side, band] = log_amplitude(total / powers.shape[0], background[side, band])


@subroutine
def put_bands(table: Floats, reference: Floats, least: float, out: Floats, at: int) -> int:
    for side in range(2):
        for band in range(table.shape[1]):
            out[at] = max(table[side, band] - reference[side, band], least)
            at += 1
    return at


@subroutine
def put_thirds(
    table: Floats, reference: Floats, least: float, most: float, out: Floats, at: int
) -> int:
    for side in range(2):
        for third in range(3):
            first, stop, total = THIRD_EDGES[third], THIRD_EDGES[third + 1], 0.0
            for band in range(first, stop):
                total += table[side, band] - reference[side, band]
            out[at] = min(max(total / (stop - first), least), most)
            at += 1
    return at


@subroutine
def put_change(
    powers: Floats,
    background: Floats,
    reference: Floats,
    most: float,
    scratch: Floats,
    out: Floats,
    at: int,
) -> int:
    """How far each third of some hops lies from a reference, within ±`most`."""
    mean_amplitudes(powers, background, scratch)
    return put_thirds(scratch, reference, -most, most, out, at)


@subroutine
def put_clearance(
    table: Floats, background: Floats, most: float, scratch: Floats, out: Floats, at: int
) -> int:
    """How far each third stands above the noise."""
    for side in range(2):
        for band in range(table.shape[1]):
            scratch[side, band] = 0.5 * math.log10(background[side, band])
    return put_thirds(table, scratch, -math.inf, most, out, at)
