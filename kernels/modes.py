"""A linear frame's peaks, with as few loads and stores as can be: they take longer than the sums.

Each mode is the recursion y[n] = a y[n-1] + b y[n-2] + ground[n-1]. The work goes one register of
lanes at a time, and on fours: tuples of a value at four steps. `peaks` has the rows of response.py,
of which the even ones are displacements and the odd ones accelerations.
"""

from typing import Any, NamedTuple

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.compiler import inlined
from swaycast.kernels.lanes import REGISTER, larger, load_register, magnitude, store
from swaycast.kernels.response import GROUND

BLOCK = 16
LEADING, TOGETHER = 4, 3

A, B, SWAY, JOLT, COEFFICIENTS = 0, 1, 2, 6, 10
"""A mode's coefficients are a and b, four for its displacement, and four for its acceleration.
Each of the two is w (y[n] + r y[n-1]). Its four are r, w, and w times its weights in two rows."""
NOW, LAST, KEPT, RECORD = 10, 11, 12, 20
"""In `records` they are followed by y[n] and y[n-1], and by a four of each of the two results."""

Four = Any


class Modal(NamedTuple):
    coefficients: Singles
    """By motion and mode."""
    starts: Floats
    """By motion and mode: y[n] and y[n-1], for a unit of each of the mode's two numbers in a state
    of response.py, and of the ground."""
    rows: Integers
    """The rows of peaks as they are read. The LEADING ones, two displacements and then two
    accelerations, are read at every step. The others follow, TOGETHER of one kind at a time."""
    directs: Singles
    """By motion, the weight of ground[n] in each of `rows`."""
    shapes: Singles
    """For each group of the others, the weights of one mode after another."""
    every_step: bool
    """Whether the others are read at every step too, and not at every fourth."""
    records: Singles
    """Scratch space: RECORD registers for each mode and for the ground, then one for each of
    `directs`. They lie in one row, so that the compiler knows how far apart they are."""


@inlined
def _get(frame: Modal, index: int) -> Any:
    return load_register(frame.records, 0, index * REGISTER)


@inlined
def _put(frame: Modal, index: int, value: Any) -> None:
    store(frame.records, 0, index * REGISTER, value)


@inlined
def _times(weight: Any, four: Four) -> Four:
    return weight * four[0], weight * four[1], weight * four[2], weight * four[3]


@inlined
def _add(sums: Four, weight: Any, four: Four) -> Four:
    a, b, c, d = sums
    return a + weight * four[0], b + weight * four[1], c + weight * four[2], d + weight * four[3]


@inlined
def _raised(peak: Any, four: Four) -> Any:
    early = larger(magnitude(four[0]), magnitude(four[1]))
    return larger(peak, larger(early, larger(magnitude(four[2]), magnitude(four[3]))))


@inlined
def _keep(frame: Modal, at: int, step: int, four: Four) -> None:
    if frame.every_step:
        _put(frame, at, four[0])
        _put(frame, at + 1, four[1])
        _put(frame, at + 2, four[2])
    _put(frame, at + (3 if frame.every_step else step % BLOCK // 4), four[3])


@inlined
def _kept(frame: Modal, at: int) -> Four:
    return _get(frame, at), _get(frame, at + 1), _get(frame, at + 2), _get(frame, at + 3)


@inlined
def _take_four(frame: Modal, ground: Four, step: int) -> tuple[Four, Four, Four, Four]:
    """Step the modes. Gives the LEADING rows."""
    modes = frame.coefficients.shape[1]
    end, directs = RECORD * modes, _kept(frame, RECORD * (modes + 1))
    sway, drift = _times(directs[0], ground), _times(directs[1], ground)
    low, high = _times(directs[2], ground), _times(directs[3], ground)
    before = _get(frame, end + NOW)
    _put(frame, end + NOW, ground[3])
    _keep(frame, end + KEPT, step, ground)
    for mode in range(modes):
        at = RECORD * mode
        a, b, y0 = _get(frame, at + A), _get(frame, at + B), _get(frame, at + NOW)
        y1 = a * y0 + (b * _get(frame, at + LAST) + before)
        y2 = a * y1 + (b * y0 + ground[0])
        y3 = a * y2 + (b * y1 + ground[1])
        y4 = a * y3 + (b * y2 + ground[2])
        _put(frame, at + NOW, y4)
        _put(frame, at + LAST, y3)
        now, last = (y1, y2, y3, y4), (y0, y1, y2, y3)
        own = _add(now, _get(frame, at + SWAY), last)
        sway = _add(sway, _get(frame, at + SWAY + 2), own)
        drift = _add(drift, _get(frame, at + SWAY + 3), own)
        _keep(frame, at + KEPT, step, _times(_get(frame, at + SWAY + 1), own))
        own = _add(now, _get(frame, at + JOLT), last)
        low = _add(low, _get(frame, at + JOLT + 2), own)
        high = _add(high, _get(frame, at + JOLT + 3), own)
        _keep(frame, at + KEPT + 4, step, _times(_get(frame, at + JOLT + 1), own))
    return sway, drift, low, high


@inlined
def _raise_peak(peaks: Singles, row: int, lane: int, four: Four) -> None:
    store(peaks, row, lane, _raised(load_register(peaks, row, lane), four))


@inlined
def _read_others(frame: Modal, lane: int, peaks: Singles) -> None:
    shapes, modes, rows = frame.shapes, frame.coefficients.shape[1], frame.rows
    for group in range(shapes.shape[0]):
        row = LEADING + TOGETHER * group
        ground, at = _kept(frame, RECORD * modes + KEPT), RECORD * (modes + 1) + row
        a, b = _times(_get(frame, at), ground), _times(_get(frame, at + 1), ground)
        c = _times(_get(frame, at + 2), ground)
        for mode in range(modes):
            own, first = _kept(frame, RECORD * mode + KEPT + rows[row] % 2 * 4), TOGETHER * mode
            a, b = _add(a, shapes[group, first], own), _add(b, shapes[group, first + 1], own)
            c = _add(c, shapes[group, first + 2], own)
        _raise_peak(peaks, rows[row], lane, a)
        _raise_peak(peaks, rows[row + 1], lane, b)
        _raise_peak(peaks, rows[row + 2], lane, c)


@inlined
def seat_motion(frame: Modal, motion: int, present: Singles, place: int) -> None:
    """Put a motion's building in one place of the registers, from one state of response.py."""
    records, modes = frame.records, frame.coefficients.shape[1]
    for mode in range(modes):
        at, starts = RECORD * mode * REGISTER + place, frame.starts[motion, mode]
        for field in range(COEFFICIENTS):
            records[0, at + field * REGISTER] = frame.coefficients[motion, mode, field]
        for ago in range(2):
            own = starts[ago, 0] * present[2 * mode] + starts[ago, 1] * present[2 * mode + 1]
            records[0, at + (NOW + ago) * REGISTER] = own + starts[ago, 2] * present[-1]
    records[0, (RECORD * modes + NOW) * REGISTER + place] = present[-1]
    for row in range(len(frame.rows)):
        records[0, (RECORD * (modes + 1) + row) * REGISTER + place] = frame.directs[motion, row]


@inlined
def follow_modes(ground: Singles, frame: Modal, lane: int, peaks: Singles) -> None:
    """The seated motions, which are in the lanes from `lane` on, for whole BLOCKs of steps."""
    rows, shaking = frame.rows, load_register(peaks, GROUND, lane)
    first, second = load_register(peaks, rows[0], lane), load_register(peaks, rows[1], lane)
    third, fourth = load_register(peaks, rows[2], lane), load_register(peaks, rows[3], lane)
    for step in range(0, ground.shape[0], 4):
        a, b = load_register(ground, step, lane), load_register(ground, step + 1, lane)
        c, d = load_register(ground, step + 2, lane), load_register(ground, step + 3, lane)
        shaking, leading = _raised(shaking, (a, b, c, d)), _take_four(frame, (a, b, c, d), step)
        first, second = _raised(first, leading[0]), _raised(second, leading[1])
        third, fourth = _raised(third, leading[2]), _raised(fourth, leading[3])
        if frame.every_step or (step + 4) % BLOCK == 0:
            _read_others(frame, lane, peaks)
    store(peaks, GROUND, lane, shaking)
    store(peaks, rows[0], lane, first)
    store(peaks, rows[1], lane, second)
    store(peaks, rows[2], lane, third)
    store(peaks, rows[3], lane, fourth)
