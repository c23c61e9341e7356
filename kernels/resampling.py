"""Causal screening and resampling of a three-axis stream, a sample at a time."""

from typing import Any

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.kernels.compiler import compiled, subroutine
from swaycast.kernels.screening import state
from swaycast.kernels.screening.bridging import release
from swaycast.kernels.screening.flat_lines import take
from swaycast.kernels.screening.leaps import vet
from swaycast.kernels.screening.state import RING, Screen

LOBES = 4
"""Of the Lanczos kernel. An output waits for this many samples of the slower rate."""
MOST_HELD = 320
"""Raw samples: the longest bridge at the highest rate, a leap's window, and the kernel's reach."""


@subroutine
def _interpolate(
    screen: Screen, position: float, stretch: float, reach: float, out: Floats
) -> None:
    nearest = int(position) % RING
    out[0] = out[1] = out[2] = total = 0.0
    for at in range(int(np.ceil(position - reach)), int(np.floor(position + reach)) + 1):
        x = np.pi * (at - position) / stretch
        weight = 1.0 if abs(x) < 1e-9 else LOBES * np.sin(x) * np.sin(x / LOBES) / (x * x)
        total += weight
        # The edge of a gap would ring through the kernel.
        row = max(at, 0) % RING
        row = nearest if screen.flags[row, 0] & state.LOST else row
        for axis in range(3):
            out[axis] += weight * screen.clean[row, axis]
    is_lost = screen.flags[nearest, 0] | screen.flags[nearest, 1] | screen.flags[nearest, 2]
    for axis in range(3):
        out[axis] = np.nan if is_lost & state.LOST else out[axis] / total


@compiled
def resample(
    parts: tuple[Any, ...],
    samples: Floats,
    origin: float,
    rate_hz: float,
    batch: int,
    out: Floats,
    ready_s: Floats,
    out_flags: Integers,
) -> int:
    """Output k stands at raw position `origin + k * rate_hz / 100`. Gives how many were written.

    Outputs come in whole batches.
    `ready_s` receives for each output the stream time of the last raw sample that it waited for.
    `parts` are a Screen's, as a plain tuple, which numba takes in half the time.
    """
    screen = Screen(*parts)
    cursors, ratio = screen.cursors, rate_hz / 100
    stretch = max(1.0, ratio)
    reach = 0.0 if ratio == 1 and origin == np.floor(origin) else LOBES * stretch
    written = 0
    for index in range(samples.shape[0]):
        take(screen, samples[index], rate_hz)
        while vet(screen, rate_hz):
            pass
        while release(screen, rate_hz):
            pass
        while True:
            last_of_batch = cursors[state.GIVEN] // batch * batch + batch - 1
            if origin + last_of_batch * ratio + reach > cursors[state.RELEASED] - 1:
                break
            position = origin + cursors[state.GIVEN] * ratio
            _interpolate(screen, position, stretch, reach, out[written])
            ready_s[written] = (cursors[state.TAKEN] - 1 - origin) / rate_hz
            for axis in range(3):
                flags = 0
                for at in range(int(position), int(position + stretch)):
                    flags |= screen.flags[at % RING, axis]
                out_flags[written, axis] = flags
            cursors[state.GIVEN] += 1
            written += 1
    return written
