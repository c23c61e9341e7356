"""Sums and peaks over the last few hops, for which numpy's calls would cost more than the work."""

from swaycast.kernels.arrays import Floats, Integers
from swaycast.kernels.compiler import compiled


@compiled
def total(values: Floats) -> float:
    result = 0.0
    for index in range(values.shape[0]):
        result += values[index]
    return result


@compiled
def sum_of_squares(rows: Floats, column: int) -> float:
    result = 0.0
    for row in range(rows.shape[0]):
        result += rows[row, column] ** 2
    return result


@compiled
def raise_peaks(rows: Floats, peaks: Floats) -> None:
    """Raise each of `peaks` to the largest magnitude in its column."""
    for row in range(rows.shape[0]):
        for column in range(rows.shape[1]):
            peaks[column] = max(peaks[column], abs(rows[row, column]))


@compiled
def mean_power(powers: Floats, hops: int, ago_hops: int, components: int) -> float:
    """Of the first components together. `powers` is by hop, component and band."""
    result, stop = 0.0, powers.shape[0] - ago_hops
    for hop in range(max(stop - hops, 0), stop):
        for component in range(components):
            for band in range(powers.shape[2]):
                result += powers[hop, component, band]
    return result / hops


@compiled
def first_above(recent: Floats, window_hops: Integers, limits: Floats) -> int:
    """The first column whose mean over a window of its last rows is above a limit, or -1.

    `limits` has a row for each window.
    """
    count = recent.shape[0]
    for column in range(recent.shape[1]):
        for window in range(window_hops.shape[0]):
            result = 0.0
            for row in range(count - window_hops[window], count):
                result += recent[row, column]
            if result / window_hops[window] > limits[window, column]:
                return column
    return -1
