"""A building's peaks under a forecast's motions, which need no time series and no final state.

Each pack of lanes is followed for its own number of `steps`. `peaks` has the rows of response.py.
At each of the ascending `marks`, and once more at the end, four rows of `history` are raised to the
peaks so far: of the roof, of the ground, and the largest drift and acceleration of any floor.
Steps and marks are multiples of the BLOCK of modes.py.
"""

from swaycast.kernels.arrays import Integers, Singles
from swaycast.kernels.compiler import compiled, inlined
from swaycast.kernels.lanes import REGISTER, WIDTH, larger, load_register, store
from swaycast.kernels.modes import Modal, follow_modes, seat_motion
from swaycast.kernels.response import FLOORS, Bilinear, follow_storeys

HISTORY_ROWS = FLOORS + 2


@inlined
def _record(peaks: Singles, history: Singles, mark: int, lane: int) -> None:
    """For one register of lanes."""
    for row in range(peaks.shape[0]):
        at = HISTORY_ROWS * mark + (row if row < FLOORS else FLOORS + row % 2)
        peak = larger(load_register(history, at, lane), load_register(peaks, row, lane))
        store(history, at, lane, peak)


@compiled
def modal_peaks(
    ground: Singles,
    steps: Integers,
    order: Integers,
    frame: Modal,
    present: Singles,
    peaks: Singles,
    marks: Integers,
    history: Singles,
) -> None:
    """`order` is the motion in each lane. All start from one `present` state of response.py."""
    for lane in range(0, len(frame.coefficients), REGISTER):
        for place in range(REGISTER):
            seat_motion(frame, order[lane + place], present, place)
        start, end = 0, steps[lane // WIDTH]
        for mark in range(marks.shape[0] + 1):
            stop = min(marks[mark], end) if mark < marks.shape[0] else end
            follow_modes(ground[start:stop], frame, lane, peaks)
            _record(peaks, history, mark, lane)
            start = stop


@compiled
def bilinear_peaks(
    ground: Singles,
    steps: Integers,
    frame: Bilinear,
    state: Singles,
    peaks: Singles,
    marks: Integers,
    history: Singles,
) -> None:
    """`state` is that of `step_storeys`."""
    for lane in range(0, ground.shape[1], WIDTH):
        start, end = 0, steps[lane // WIDTH]
        for mark in range(marks.shape[0] + 1):
            stop = min(marks[mark], end) if mark < marks.shape[0] else end
            follow_storeys(ground[start:stop], frame, lane, state, peaks, ground[:0], 0)
            for part in range(lane, lane + WIDTH, REGISTER):
                _record(peaks, history, mark, part)
            start = stop
