"""Even sampling from a column of times."""

import logging

import numpy as np

from swaycast.agent.records.limits import check_length, check_rate
from swaycast.kernels.arrays import Floats

_log = logging.getLogger(__name__)


def sample_evenly(times_s: Floats, values: Floats, file: str) -> tuple[float, Floats]:
    """The rate, and a row for each step of it; a gap is NaN. The times must rise."""
    elapsed_s = times_s - times_s[0]
    intervals_s = np.diff(elapsed_s)
    # Printed times are rounded, so single intervals are rough and only their mean is true.
    usual_s = float(np.mean(intervals_s[intervals_s < 1.75 * np.median(intervals_s)]))
    for steps in (np.ones(len(intervals_s)), np.maximum(np.rint(intervals_s / usual_s), 1)):
        rows = np.concatenate(([0], np.cumsum(steps)))
        rate_hz = _tidy(rows[-1] / elapsed_s[-1], rows[-1])
        is_even = np.all(intervals_s * rate_hz - steps < 0.9)
        if is_even and np.all(np.abs(elapsed_s * rate_hz - rows) <= 0.75):
            check_rate(rate_hz, file)
            check_length(rows[-1] + 1, file)
            even = np.full((int(rows[-1]) + 1, values.shape[1]), np.nan)
            even[rows.astype(np.int64)] = values
            return rate_hz, even
    rate_hz = float(f"{1 / usual_s:.4g}")
    even = interpolate(elapsed_s, values, rate_hz, file)
    after = np.searchsorted(elapsed_s, np.arange(len(even)) / rate_hz).clip(1, len(intervals_s))
    even[intervals_s[after - 1] > max(5 * usual_s, 0.1)] = np.nan
    return rate_hz, even


def interpolate(elapsed_s: Floats, values: Floats, rate_hz: float, file: str) -> Floats:
    check_rate(rate_hz, file)
    check_length(elapsed_s[-1] * rate_hz, file)
    _log.warning("%s: the times are uneven; interpolated at %g Hz.", file, rate_hz)
    grid_s = np.arange(int(elapsed_s[-1] * rate_hz) + 1) / rate_hz
    return np.column_stack([np.interp(grid_s, elapsed_s, column) for column in values.T])


def _tidy(rate_hz: float, steps: float) -> float:
    """A round rate, if over the whole record it differs by a small part of one step."""
    for digits in range(2, 9):
        rounded = float(f"{rate_hz:.{digits}g}")
        if abs(rounded / rate_hz - 1) < min(0.1 / steps, 1e-3):
            return rounded
    return float(rate_hz)
