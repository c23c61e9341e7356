"""A building's response to many ground motions, a column (lane) for each.

The kernels carry `state` on from call to call; its last row is the latest ground acceleration.
They raise the running maxima in `peaks`, whose rows are ROOF, GROUND, then the drift ratio and the
total acceleration of each watched floor in turn. Unless it has no rows, `series` receives at every
step the signed value behind the `traced` row.
"""

from typing import Any, NamedTuple

from swaycast.kernels.arrays import Integers, Singles
from swaycast.kernels.compiler import compiled, inlined
from swaycast.kernels.lanes import WIDTH, larger, load, magnitude, smaller, store

ROOF, GROUND, FLOORS = 0, 1, 2

BLOCK = 4
"""Steps of the modes taken together, so that their sums run side by side."""

MODE_ROWS = 8
"""Rows of coefficients for a mode: real and imaginary parts of its pole's turn in one step, of the
weights of the previous and the present ground sample, and of its pole squared."""

STOREY_COLUMNS = range(7)
STIFFNESS, STIFFNESS_DAMPING, INVERSE_MASS, MASS_DAMPING, YIELD_DRIFT, FLOW, CENTRE_SHIFT = (
    STOREY_COLUMNS
)
"""With hardening α, FLOW = 1 - α of any drift past the yield surface is plastic, and the surface's
centre moves by CENTRE_SHIFT = α / (1 - α) of the plastic drift."""


@inlined
def _raise_peak(peaks: Singles, row: int, lane: int, value: Any) -> None:
    store(peaks, row, lane, larger(load(peaks, row, lane), magnitude(value)))


@inlined
def _step_mode(
    coefficients: Singles, mode: int, lane: int, re: Any, im: Any, before: Any, now: Any
) -> Any:
    """A mode's next real and imaginary parts, and its total acceleration."""
    row = MODE_ROWS * mode
    turn_re, turn_im = load(coefficients, row, lane), load(coefficients, row + 1, lane)
    push_re = load(coefficients, row + 2, lane) * before + load(coefficients, row + 4, lane) * now
    push_im = load(coefficients, row + 3, lane) * before + load(coefficients, row + 5, lane) * now
    re, im = push_re + turn_re * re - turn_im * im, push_im + turn_re * im + turn_im * re
    return re, im, load(coefficients, row + 6, lane) * im + load(coefficients, row + 7, lane) * re


@inlined
def _largest_sum(shapes: Singles, row: int, history: Singles, first: int) -> Any:
    """A block's largest magnitude of one weighted sum of the modes and the ground."""
    a = b = c = d = load(history, first, 0) * 0.0
    for column in range(shapes.shape[1]):
        weight, at = shapes[row, column], first + 2 * BLOCK * column
        a += weight * load(history, at, 0)
        b += weight * load(history, at + 1, 0)
        c += weight * load(history, at + 2, 0)
        d += weight * load(history, at + 3, 0)
    return larger(larger(magnitude(a), magnitude(b)), larger(magnitude(c), magnitude(d)))


@compiled
def respond_modes(
    ground: Singles,
    coefficients: Singles,
    shapes: Singles,
    history: Singles,
    state: Singles,
    peaks: Singles,
    series: Singles,
    traced: int,
) -> None:
    """Linear modes, exact for a ground acceleration that is linear between samples.

    A mode is one complex number (two rows of `state`) whose imaginary part is its displacement.
    `shapes` has a row for each row of `peaks`, a column for each mode, and a last column for the
    share of the ground acceleration that passes straight through. `history` is scratch space: for
    each of those columns, BLOCK rows of displacement and BLOCK of acceleration.
    """
    modes = shapes.shape[1] - 1
    for lane in range(0, ground.shape[1], WIDTH):
        for start in range(0, ground.shape[0], BLOCK):
            steps = min(BLOCK, ground.shape[0] - start)
            now = load(state, 2 * modes, lane)
            for mode in range(modes):
                re, im = load(state, 2 * mode, lane), load(state, 2 * mode + 1, lane)
                total = now = load(state, 2 * modes, lane)
                for step in range(BLOCK):
                    # A short last block repeats its last step, which leaves the peaks as they are.
                    if step < steps:
                        before, now = now, load(ground, start + step, lane)
                        re, im, total = _step_mode(coefficients, mode, lane, re, im, before, now)
                    store(history, 2 * BLOCK * mode + step, 0, im)
                    store(history, 2 * BLOCK * mode + BLOCK + step, 0, total)
                    store(history, 2 * BLOCK * modes + BLOCK + step, 0, now)
                store(state, 2 * mode, lane, re)
                store(state, 2 * mode + 1, lane, im)
            store(state, 2 * modes, lane, now)
            for row in range(peaks.shape[0]):
                _raise_peak(peaks, row, lane, _largest_sum(shapes, row, history, row % 2 * BLOCK))
            for step in range(steps if series.shape[0] else 0):
                value = now * 0.0
                for column in range(modes + 1):
                    at = (2 * column + traced % 2) * BLOCK + step
                    value += shapes[traced, column] * load(history, at, 0)
                store(series, start + step, lane, value)


@compiled
def respond_oscillator(
    ground: Singles, coefficients: Singles, shapes: Singles, state: Singles, peaks: Singles
) -> None:
    """`respond_modes` for one mode and one watched floor, whose peaks all stay in registers."""
    for lane in range(0, ground.shape[1], WIDTH):
        re, im, now = load(state, 0, lane), load(state, 1, lane), load(state, 2, lane)
        sway = shaking = jolt = now * 0.0
        of_mode, of_ground = shapes[FLOORS + 1, 0], shapes[FLOORS + 1, 1]
        for step in range(ground.shape[0]):
            before, now = now, load(ground, step, lane)
            re, im, total = _step_mode(coefficients, 0, lane, re, im, before, now)
            sway, shaking = larger(sway, magnitude(im)), larger(shaking, magnitude(now))
            jolt = larger(jolt, magnitude(total * of_mode + now * of_ground))
        store(state, 0, lane, re)
        store(state, 1, lane, im)
        store(state, 2, lane, now)
        _raise_peak(peaks, ROOF, lane, sway * shapes[ROOF, 0])
        _raise_peak(peaks, GROUND, lane, shaking)
        _raise_peak(peaks, FLOORS, lane, sway * shapes[FLOORS, 0])
        _raise_peak(peaks, FLOORS + 1, lane, jolt)


@inlined
def _shear(
    storeys: Any, storey: int, springs: Any, dampers: Any, elastic: Any, closing: Any
) -> Any:
    spring, damper = storeys[storey, STIFFNESS], storeys[storey, STIFFNESS_DAMPING]
    return elastic * (springs * spring) + closing * (dampers * damper)


@inlined
def find_shears(storeys: Any, scales: Any, state: Any, shears: Any, lane: int) -> None:
    """The force in each storey's spring and damper, and a zero above the roof."""
    count = storeys.shape[0]
    springs, dampers = load(scales, 0, lane), load(scales, 1, lane)
    below = springs * 0.0
    store(shears, count, 0, below)
    for storey in range(count):
        elastic, velocity = load(state, storey, lane), load(state, count + storey, lane)
        store(
            shears, storey, 0, _shear(storeys, storey, springs, dampers, elastic, velocity - below)
        )
        below = velocity


@inlined
def _total_acceleration(storeys: Any, floor: int, shears: Any, dampers: Any, velocity: Any) -> Any:
    pull = (load(shears, floor + 1, 0) - load(shears, floor, 0)) * storeys[floor, INVERSE_MASS]
    return pull - velocity * (dampers * storeys[floor, MASS_DAMPING])


@inlined
def step_storeys(
    storeys: Any,
    scales: Any,
    state: Any,
    shears: Any,
    lane: int,
    now: Any,
    substeps: int,
    step_s: float,
) -> None:
    """Advance bilinear storeys by one sample, in central-difference substeps.

    `state` holds each storey's elastic drift, each floor's velocity half a substep ago, each
    storey's plastic drift, and the ground. `shears` is as `find_shears` leaves it, before and
    after. `scales` multiplies each lane's springs (row 0) and dampers (row 1).
    """
    count = storeys.shape[0]
    substep_s = step_s / substeps
    springs, dampers = load(scales, 0, lane), load(scales, 1, lane)
    ground = load(state, 3 * count, lane)
    rise = (now - ground) * (1 / substeps)
    for _ in range(substeps):
        below = now * 0.0
        for storey in range(count):
            velocity = load(state, count + storey, lane)
            total = _total_acceleration(storeys, storey, shears, dampers, velocity)
            velocity += (total - ground) * substep_s
            closing, below = velocity - below, velocity
            elastic = load(state, storey, lane) + closing * substep_s
            plastic = load(state, 2 * count + storey, lane)
            off_centre = elastic - plastic * storeys[storey, CENTRE_SHIFT]
            limit = storeys[storey, YIELD_DRIFT]
            excess = off_centre - smaller(larger(off_centre, -limit), limit)
            flow = excess * storeys[storey, FLOW]
            elastic -= flow
            shear = _shear(storeys, storey, springs, dampers, elastic, closing)
            store(state, storey, lane, elastic)
            store(state, count + storey, lane, velocity)
            store(state, 2 * count + storey, lane, plastic + flow)
            store(shears, storey, 0, shear)
        ground += rise
    store(state, 3 * count, lane, now)


@inlined
def _note(
    peaks: Singles, series: Singles, traced: int, step: int, lane: int, row: int, value: Any
) -> None:
    _raise_peak(peaks, row, lane, value)
    if series.shape[0] and row == traced:
        store(series, step, lane, value)


class Bilinear(NamedTuple):
    """Bilinear storeys, as `step_storeys` takes them."""

    storeys: Singles
    scales: Singles
    watched: Integers
    """Floors, counted from 0."""
    storey_height_m: float
    substeps: int
    step_s: float
    shears: Singles
    """Scratch space."""


@inlined
def follow_storeys(
    ground: Singles,
    frame: Bilinear,
    lane: int,
    state: Singles,
    peaks: Singles,
    series: Singles,
    traced: int,
) -> None:
    """`respond_storeys` for one pack."""
    storeys, scales, shears = frame.storeys, frame.scales, frame.shears
    count = storeys.shape[0]
    find_shears(storeys, scales, state, shears, lane)
    dampers, per_height = load(scales, 1, lane), 1 / frame.storey_height_m
    for step in range(ground.shape[0]):
        now = load(ground, step, lane)
        step_storeys(storeys, scales, state, shears, lane, now, frame.substeps, frame.step_s)
        sway = now * 0.0
        for floor in range(count):
            sway += load(state, floor, lane) + load(state, 2 * count + floor, lane)
        for index in range(frame.watched.shape[0]):
            floor = frame.watched[index]
            drift = load(state, floor, lane) + load(state, 2 * count + floor, lane)
            velocity = load(state, count + floor, lane)
            total = _total_acceleration(storeys, floor, shears, dampers, velocity)
            row = FLOORS + 2 * index
            _note(peaks, series, traced, step, lane, row, drift * per_height)
            _note(peaks, series, traced, step, lane, row + 1, total)
        _note(peaks, series, traced, step, lane, ROOF, sway)
        _note(peaks, series, traced, step, lane, GROUND, now)


@compiled
def respond_storeys(
    ground: Singles, frame: Bilinear, state: Singles, peaks: Singles, series: Singles, traced: int
) -> None:
    for lane in range(0, ground.shape[1], WIDTH):
        follow_storeys(ground, frame, lane, state, peaks, series, traced)
