"""An unscented Kalman filter that reads one floor's acceleration, with fixed-lag smoothing.

The state is the building's, then the ground acceleration. The reading is linear in the state, so
the unscented update equals the linear one. While no sigma point can yield, the transition is linear
too: the covariance then settles, and the filter stops recomputing it.
"""

import math
from typing import NamedTuple

import numpy as np

from swaycast.kernels import sigma_points
from swaycast.kernels.arrays import Floats, Integers
from swaycast.kernels.compiler import compiled, inlined
from swaycast.kernels.lanes import WIDTH, load, store
from swaycast.kernels.response import CENTRE_SHIFT, YIELD_DRIFT, find_shears, step_storeys
from swaycast.kernels.sigma_points import KAPPA

STEADY_STATE_TOLERANCE = 1e-10
NEAR_YIELD = 0.8
COVARIANCE_INFLATION = 0.02
"""Share of its settled variance that each building state gains per sample, for one lag after any
yielding. A yielded storey hides the ground, and a filter too sure of which one it was runs away."""


class Model(NamedTuple):
    """Covariances have rows padded to whole packs."""

    transition: Floats
    """Of the elastic building."""
    process_noise: Floats
    reading: Floats
    reading_variance: float
    steady_state_covariance: Floats
    steady_state_gain: Floats
    steady_state_cross: Floats
    steady_state_lag_gains: Floats
    storeys: Floats
    """The table of `step_storeys`; empty for a linear building."""
    substeps: int
    step_s: float


class State(NamedTuple):
    mean: Floats
    covariance: Floats
    cross: Floats
    """Covariance with each unsettled ground sample before the present one, oldest first."""
    plastic: Floats
    """Each storey's plastic drift. The reading cannot observe it, so it follows the mean."""
    doubt: Integers
    """One number: the samples for which DOUBT still holds."""


@compiled
def yield_points(model: Model, points: Floats, plastic: Floats) -> bool:
    """Step states (columns) that share one plastic drift. True if the first of them added to it."""
    count = model.storeys.shape[0]
    state, scales = np.empty((3 * count + 1, WIDTH)), np.ones((2, WIDTH))
    shears, flowed = np.empty((count + 1, WIDTH)), False
    for lane in range(points.shape[1] - WIDTH, -1, -WIDTH):
        ground = load(points, 2 * count, lane)
        for row in range(2 * count):
            store(state, row, 0, load(points, row, lane))
        for storey in range(count):
            store(state, 2 * count + storey, 0, ground * 0.0 + plastic[storey])
        store(state, 3 * count, 0, ground)
        find_shears(model.storeys, scales, state, shears, 0)
        ground *= model.transition[-1, -1]
        step_storeys(model.storeys, scales, state, shears, 0, ground, model.substeps, model.step_s)
        for row in range(2 * count):
            store(points, row, lane, load(state, row, 0))
        store(points, 2 * count, lane, ground)
    for storey in range(count):
        flowed |= plastic[storey] != state[2 * count + storey, 0]
        plastic[storey] = state[2 * count + storey, 0]
    return flowed


@inlined
def _take_out(matrix: Floats, gain: Floats, along: Floats) -> None:
    """`matrix -= outer(gain, along[0])`."""
    for lane in range(0, matrix.shape[1], WIDTH):
        for row in range(matrix.shape[0]):
            store(matrix, row, lane, load(matrix, row, lane) - load(along, 0, lane) * gain[row])


@inlined
def _project(reading: Floats, matrix: Floats, along: Floats) -> None:
    """`along[0] = reading @ matrix`."""
    for lane in range(0, matrix.shape[1], WIDTH):
        total = load(matrix, 0, lane) * reading[0]
        for row in range(1, matrix.shape[0]):
            total += load(matrix, row, lane) * reading[row]
        store(along, 0, lane, total)


@inlined
def _update(model: Model, state: State, line: Floats, at: int, gain: Floats, along: Floats) -> None:
    size, lag = state.mean.shape[0], model.steady_state_lag_gains.shape[0]
    _project(model.reading, state.covariance, along)
    variance, innovation = model.reading_variance, line[at]
    for row in range(size):
        variance += model.reading[row] * along[0, row]
        innovation -= model.reading[row] * state.mean[row]
    for row in range(size):
        gain[row] = along[0, row] / variance
        state.mean[row] += gain[row] * innovation
    _take_out(state.covariance, gain, along)
    _project(model.reading, state.cross, along)
    _take_out(state.cross, gain, along)
    for column in range(lag):
        line[at - lag + column] += along[0, column] * (innovation / variance)
    line[at] = state.mean[size - 1]


@inlined
def _is_linear(model: Model, state: State, mean: Floats) -> bool:
    """Whether the covariance has settled and no sigma point about `mean` is near yielding."""
    size = mean.shape[0]
    for row in range(size):
        settled = model.steady_state_covariance[row, row]
        if not abs(state.covariance[row, row] - settled) <= STEADY_STATE_TOLERANCE * settled:
            return False
    for storey in range(model.storeys.shape[0]):
        off_centre = mean[storey] - state.plastic[storey] * model.storeys[storey, CENTRE_SHIFT]
        reach = np.sqrt((size + KAPPA) * model.steady_state_covariance[storey, storey])
        if abs(off_centre) + reach > NEAR_YIELD * model.storeys[storey, YIELD_DRIFT]:
            return False
    return True


@inlined
def _predict(transition: Floats, reading: Floats, mean: Floats, ahead: Floats) -> float:
    """The next state of the elastic building goes to `ahead`. Gives the reading to expect."""
    expected = 0.0
    for row in range(len(mean)):
        total = 0.0
        for column in range(len(mean)):
            total += transition[row, column] * mean[column]
        ahead[row] = total
        expected += reading[row] * total
    return expected


@inlined
def _correct(
    gain: Floats, lag_gains: Floats, ahead: Floats, expected: float, mean: Floats, line: Floats
) -> None:
    """`line` is one lag of ground estimates, and then the reading."""
    lag = len(lag_gains)
    innovation = line[lag] - expected
    for row in range(len(mean)):
        mean[row] = ahead[row] + gain[row] * innovation
    for column in range(lag):
        line[column] += lag_gains[column] * innovation
    line[lag] = mean[-1]


@inlined
def _settled_step(model: Model, state: State, line: Floats, ahead: Floats) -> bool:
    """Takes the step with the settled gains, if they hold."""
    if not _is_linear(model, state, state.mean):
        return False
    expected = _predict(model.transition, model.reading, state.mean, ahead)
    if model.storeys.shape[0] and not _is_linear(model, state, ahead):
        return False
    gain, lag_gains = model.steady_state_gain, model.steady_state_lag_gains
    _correct(gain, lag_gains, ahead, expected, state.mean, line)
    return True


@compiled
def run_settled(
    transition: Floats,
    reading: Floats,
    gain: Floats,
    lag_gains: Floats,
    mean: Floats,
    provisional: Floats,
    readings: Floats,
    column: int,
    out: Floats,
) -> bool:
    """`run_filter` for a building that cannot yield, from a column of readings to one of `out`.

    `provisional` is the lag of ground estimates, which it carries on. Gives whether all is finite.
    """
    lag, count = len(provisional), len(readings)
    line, ahead = np.empty(lag + count), np.empty(len(mean))
    for at in range(lag + count):
        line[at] = provisional[at] if at < lag else readings[at - lag, column]
    for at in range(count):
        expected = _predict(transition, reading, mean, ahead)
        _correct(gain, lag_gains, ahead, expected, mean, line[at:])
        out[at, column] = line[at]
    for at in range(lag):
        provisional[at] = line[count + at]
    return math.isfinite(mean[-1])


@inlined
def _age(state: State, lag: int) -> None:
    """The oldest ground sample is settled, and the present one joins the past."""
    for row in range(state.mean.shape[0] if lag else 0):
        for column in range(lag - 1):
            state.cross[row, column] = state.cross[row, column + 1]
        state.cross[row, lag - 1] = state.covariance[state.mean.shape[0] - 1, row]


@compiled
def run_filter(model: Model, state: State, line: Floats) -> None:
    """`line` is one lag of ground estimates, then readings. It becomes all ground estimates."""
    size, width = state.covariance.shape
    lag, lanes = model.steady_state_lag_gains.shape[0], (2 * size + WIDTH) // WIDTH * WIDTH
    vector = np.empty(size)
    root = scratch = points = moved = along = state.covariance[:0]
    for at in range(lag, line.shape[0]):
        if _settled_step(model, state, line[at - lag :], vector):
            continue
        if not root.size:
            root, scratch = np.zeros((size, width)), np.zeros((lanes, width))
            points, along = np.zeros((size, lanes)), np.zeros((1, width + state.cross.shape[1]))
            moved = points if model.storeys.shape[0] else np.zeros((size, lanes))
        _age(state, lag)
        sigma_points.spread_points(state.mean, state.covariance, root, points)
        if not model.storeys.shape[0]:
            sigma_points.multiply(model.transition, points, moved)
        elif yield_points(model, points, state.plastic):
            state.doubt[0] = lag
        sigma_points.take_moments(moved, model.process_noise, scratch, state.mean, state.covariance)
        sigma_points.carry_covariances(root, moved, scratch, state.cross)
        if state.doubt[0]:
            state.doubt[0] -= 1
            for row in range(size - 1):
                state.covariance[row, row] += (
                    COVARIANCE_INFLATION * model.steady_state_covariance[row, row]
                )
        _update(model, state, line, at, vector, along)
