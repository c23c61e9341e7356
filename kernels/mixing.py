"""Motions as weighted sums of band-limited noises, under envelopes q = exp(a ln t - b t + c).

`envelopes` has the rows a, b and c, and a column for each motion. `times` has the rows ln t and t.
"""

from typing import Any

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Shorts, Singles
from swaycast.kernels.compiler import compiled, inlined
from swaycast.kernels.lanes import (
    WIDTH,
    interleave_high,
    interleave_low,
    larger,
    load,
    prefetch,
    root,
    smaller,
    store,
)

BANDS = 10
TILE = 48 * WIDTH
"""Steps of one motion that are mixed before the next motion's, to read memory in long runs."""
FAINTEST_LOG = -16.0
SHARPENING_ROUNDS = 6


@inlined
def _exp(x: Any) -> Any:
    """For x ≤ 0: a cubic for exp(x / 32), squared five times. It errs by under 2e-5."""
    y = larger(x, FAINTEST_LOG) * (1 / 32)
    value = 1 + y * (1 + y * (0.5 + y * (1 / 6)))
    for _ in range(5):
        value = value * value
    return value


@inlined
def _mean_square(envelopes: Singles, lane: int, times: Singles, exponent: Any) -> Any:
    twice = 2 * exponent
    a, b, c = load(envelopes, 0, lane), load(envelopes, 1, lane), load(envelopes, 2, lane)
    a, b, c = a * twice, b * twice, c * twice
    total = a * 0.0
    for index in range(times.shape[1]):
        total += _exp(a * times[0, index] + (c - b * times[1, index]))
    return total * (1 / times.shape[1])


@compiled
def mean_squares(envelopes: Singles, times: Singles, out: Singles) -> None:
    """The mean of q² over `times`, in one row."""
    for lane in range(0, envelopes.shape[1], WIDTH):
        store(out, 0, lane, _mean_square(envelopes, lane, times, 1.0))


@compiled
def sharpen(envelopes: Singles, times: Singles, wanted: Singles, limit: float) -> None:
    """Raise each envelope to the power, from 1 / `limit` to `limit`, that gives it a mean square.

    A gamma function's mean square goes as that power to between -1/2 and -1, so rounds converge.
    """
    for lane in range(0, envelopes.shape[1], WIDTH):
        exponent = load(wanted, 0, lane) * 0.0 + 1
        for _ in range(SHARPENING_ROUNDS):
            excess = _mean_square(envelopes, lane, times, exponent) / load(wanted, 0, lane)
            exponent = smaller(larger(exponent * excess * root(excess), 1 / limit), limit)
        for row in range(3):
            store(envelopes, row, lane, load(envelopes, row, lane) * exponent)


@inlined
def _riffle(source: Singles, column: int, target: Singles, row: int, lane: int) -> None:
    """Half of the transposing of a square of 16 rows: twice over, it turns rows into columns."""
    for at in range(WIDTH // 4):
        a, b = load(source, at, column), load(source, at + 4, column)
        c, d = load(source, at + 8, column), load(source, at + 12, column)
        a, c = interleave_low(a, c), interleave_high(a, c)
        b, d = interleave_low(b, d), interleave_high(b, d)
        store(target, row + 4 * at, lane, interleave_low(a, b))
        store(target, row + 4 * at + 1, lane, interleave_high(a, b))
        store(target, row + 4 * at + 2, lane, interleave_low(c, d))
        store(target, row + 4 * at + 3, lane, interleave_high(c, d))


@compiled
def mix_bands(
    noise: Shorts,
    gains: Singles,
    envelopes: Singles,
    times: Singles,
    order: Integers,
    steps: Integers,
    out: Singles,
    squares: Floats,
) -> None:
    """Write motion `order[lane]` into each lane of `out`, and its sum of squares into `squares`.

    `steps` is each pack's length. `gains` and `noise` have a row for each motion; that of `noise`
    holds 16 steps of each band in turn, then the next 16. A motion is mixed along time, so that it
    can go to any lane.
    """
    tile = np.empty((WIDTH, TILE + WIDTH), np.float32)
    square, sums = np.empty((WIDTH, WIDTH), np.float32), np.empty((WIDTH, WIDTH), np.float32)
    for first in range(0, out.shape[1], WIDTH):
        sums[:] = 0
        for start in range(0, steps[first // WIDTH], TILE):
            stop = min(start + TILE, steps[first // WIDTH])
            for lane in range(WIDTH):
                motion, following = order[first + lane], order[first + (lane + 1) % WIDTH]
                gain, onward = gains[motion], TILE * (lane == WIDTH - 1)
                a, b, c = envelopes[0, motion], envelopes[1, motion], envelopes[2, motion]
                power = load(sums, lane, 0)
                for step in range(start, stop, WIDTH):
                    # The caches go cold between forecasts, and the next motion lies far away.
                    for band in range(0, BANDS, 2):
                        prefetch(noise, following, (step + onward) * BANDS + band * WIDTH)
                    total = load(noise, motion, step * BANDS) * gain[0]
                    for band in range(1, BANDS):
                        at = step * BANDS + band * WIDTH
                        total += load(noise, motion, at) * gain[band]
                    total *= _exp(load(times, 0, step) * a + (c - load(times, 1, step) * b))
                    power += total * total
                    store(tile, lane, step - start, total)
                store(sums, lane, 0, power)
            for step in range(start, stop, WIDTH):
                _riffle(tile, step - start, square, 0, 0)
                _riffle(square, 0, out, step, first)
        for lane in range(WIDTH):
            squares[order[first + lane]] = 0.0
            for column in range(WIDTH):
                squares[order[first + lane]] += sums[lane, column]
