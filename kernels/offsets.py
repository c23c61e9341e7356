"""Following a sensor's offsets, a hop at a time."""

import math

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import compiled, inlined

STEADY, STEPPED, GAP = range(3)
SMALLEST_STEP_M_S2 = 0.01
STEP_WOBBLE = 0.3
"""A reading has stayed at a new level while it varies by less than this share of the step."""
STEP_CHECK_HOPS = 5


@inlined
def _mean(rows: Floats, axis: int) -> float:
    total = 0.0
    for row in range(rows.shape[0]):
        total += rows[row, axis]
    return total / rows.shape[0]


@inlined
def _has_stepped(means: Floats, oldest: int, offsets: Floats) -> bool:
    first_step = step = wobble = 0.0
    for axis in range(3):
        least, most = math.inf, -math.inf
        for row in range(means.shape[0]):
            least, most = min(least, means[row, axis]), max(most, means[row, axis])
        first_step = max(first_step, abs(means[oldest, axis] - offsets[axis]))
        step, wobble = max(step, abs(_mean(means, axis) - offsets[axis])), max(wobble, most - least)
    return first_step >= SMALLEST_STEP_M_S2 and wobble < STEP_WOBBLE * step


@compiled
def remove_offsets(
    hop: Floats, hops: int, memory_hops: float, means: Floats, offsets: Floats, out: Floats
) -> int:
    """Move `offsets` on by the hop numbered `hops`, from 1, and write it to `out` without them.

    `means` keeps those of the last hops, in a circle. A gap changes nothing.
    """
    if math.isnan(_mean(hop, 0)):
        return GAP
    held = means.shape[0]
    for axis in range(3):
        means[hops % held, axis] = mean = _mean(hop, axis)
        offsets[axis] += (mean - offsets[axis]) / min(hops, memory_hops)
    is_due = hops % STEP_CHECK_HOPS == 0 and hops > held
    stepped = is_due and _has_stepped(means, (hops + 1) % held, offsets)
    for axis in range(3):
        if stepped:
            offsets[axis] = _mean(means, axis)
        for row in range(hop.shape[0]):
            out[row, axis] = hop[row, axis] - offsets[axis]
    return STEPPED if stepped else STEADY
