"""Causal clean-up and resampling of a three-axis stream, a sample at a time."""

from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.kernels.compiler import compiled, inlined

RING = 64
LOBES = 4
"""Of the Lanczos kernel. An output waits for this many samples of the slower rate."""
SPIKE_WAIT = 2
"""Samples that must follow one before it can be told from a spike."""
SPIKE_JUMP = 12.0
"""A spike leaps this many times the largest recent change, and comes straight back."""
SPIKE_RETURN = 0.15
CHANGE_MEMORY = 0.98
LONGEST_BRIDGE = 3
"""A gap of up to this many samples holds the last value. A longer one comes out as NaN."""
IMPOSSIBLE_M_S2 = 1000.0

FLAT_TOP_APPROACH_M_S2 = 0.05

TAKEN, GIVEN, MISSING, CLIPPED = range(4)


class Stream(NamedTuple):
    ring: Floats
    """The latest raw samples; the fourth column is 1 inside a long gap."""
    changes: Floats
    counts: Integers
    """Samples TAKEN, GIVEN and CLIPPED so far, and those MISSING in a row."""
    full_scale_m_s2: float


@inlined
def _take(stream: Stream, sample: Floats) -> None:
    ring, taken = stream.ring, stream.counts[TAKEN]
    if abs(sample[0]) + abs(sample[1]) + abs(sample[2]) < IMPOSSIBLE_M_S2:
        # After a long gap the old values mean nothing, and would ring through the kernel.
        for back in range(RING if stream.counts[MISSING] > LONGEST_BRIDGE else 1):
            for axis in range(3):
                ring[(taken - back) % RING, axis] = sample[axis]
        stream.counts[MISSING] = 0
    else:
        for axis in range(3):
            ring[taken % RING, axis] = ring[(taken - 1) % RING, axis]
        stream.counts[MISSING] += 1
    ring[taken % RING, 3] = stream.counts[MISSING] > LONGEST_BRIDGE
    stream.counts[TAKEN] += 1


@inlined
def _is_clipped(stream: Stream, at: int) -> bool:
    """At full scale, or one axis stopped dead for three samples while another moved on."""
    ring, flat, moving = stream.ring, False, False
    for axis in range(3):
        value = ring[at % RING, axis]
        if abs(value) >= stream.full_scale_m_s2:
            return True
        still = value == ring[(at + 1) % RING, axis] == ring[(at + 2) % RING, axis]
        flat |= still and abs(value - ring[(at - 1) % RING, axis]) > FLAT_TOP_APPROACH_M_S2
        moving |= not still
    return flat and moving


@inlined
def _remove_spike(stream: Stream, at: int, axis: int) -> None:
    ring = stream.ring
    before = ring[(at - 1) % RING, axis]
    jump, back = ring[at % RING, axis] - before, ring[(at + SPIKE_WAIT) % RING, axis] - before
    following = ring[(at + 1) % RING, axis] - before
    rings_on = following * jump < 0 and abs(following) > SPIKE_RETURN * abs(jump)
    leaps = abs(jump) > SPIKE_JUMP * stream.changes[axis] > 0
    if leaps and abs(back) < SPIKE_RETURN * abs(jump) and not rings_on:
        ring[at % RING, axis] = before + back / 3
        ring[(at + 1) % RING, axis] = before + 2 * back / 3
    change = abs(ring[at % RING, axis] - before)
    stream.changes[axis] = max(change, CHANGE_MEMORY * stream.changes[axis])


@inlined
def _interpolate(ring: Floats, position: float, stretch: float, reach: float, out: Floats) -> None:
    out[0] = out[1] = out[2] = total = 0.0
    for at in range(int(np.ceil(position - reach)), int(np.floor(position + reach)) + 1):
        x = np.pi * (at - position) / stretch
        weight = 1.0 if abs(x) < 1e-9 else LOBES * np.sin(x) * np.sin(x / LOBES) / (x * x)
        total += weight
        for axis in range(3):
            out[axis] += weight * ring[at % RING, axis]
    for axis in range(3):
        out[axis] = np.nan if ring[int(position) % RING, 3] else out[axis] / total


@compiled
def resample(
    stream: Stream, samples: Floats, origin: float, ratio: float, out: Floats, marks: Integers
) -> int:
    """Output k stands at raw position `origin + k * ratio`. Returns how many were written.

    `marks` receives for each output the last raw sample that it waited for, and the CLIPPED count.
    """
    stretch = max(1.0, ratio)
    reach = 0.0 if ratio == 1 and origin == np.floor(origin) else LOBES * stretch
    written = 0
    for index in range(samples.shape[0]):
        _take(stream, samples[index])
        clean = stream.counts[TAKEN] - 1 - SPIKE_WAIT
        for axis in range(3):
            _remove_spike(stream, clean, axis)
        stream.counts[CLIPPED] += _is_clipped(stream, clean)
        while origin + stream.counts[GIVEN] * ratio + reach <= clean:
            position = origin + stream.counts[GIVEN] * ratio
            _interpolate(stream.ring, position, stretch, reach, out[written])
            marks[written, 0], marks[written, 1] = clean + SPIKE_WAIT, stream.counts[CLIPPED]
            stream.counts[GIVEN] += 1
            written += 1
    return written
