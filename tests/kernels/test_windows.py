import numpy as np
import pytest

from swaycast.kernels import windows

ROWS = np.random.default_rng(0).standard_normal((20, 16))


def test_sums_and_peaks_are_numpys():
    assert windows.total(ROWS[0]) == pytest.approx(ROWS[0].sum())
    assert windows.sum_of_squares(ROWS, 2) == pytest.approx(ROWS[:, 2] @ ROWS[:, 2])
    peaks = np.full(16, 2.0)
    windows.raise_peaks(ROWS, peaks)
    np.testing.assert_array_equal(peaks, np.maximum(np.abs(ROWS).max(axis=0), 2))


def test_power_is_averaged_back_from_the_end_and_is_zero_before_the_start():
    powers = ROWS.reshape(20, 2, 8) ** 2
    assert windows.mean_power(powers, 3, 0, 2) == pytest.approx(powers[-3:].sum() / 3)
    assert windows.mean_power(powers, 5, 10, 1) == pytest.approx(powers[5:10, 0].sum() / 5)
    assert windows.mean_power(powers, 10, 18, 2) == pytest.approx(powers[:2].sum() / 10)


def test_each_window_has_its_own_limits():
    recent, hops, limits = np.zeros((10, 4)), np.array([1, 10]), np.array([[5.0] * 4, [1.0] * 4])
    recent[-1, 3] = 5
    assert windows.first_above(recent, hops, limits) == -1
    recent[-1, 3] = 6
    assert windows.first_above(recent, hops, limits) == 3
    recent[0, 1] = 11
    assert windows.first_above(recent, hops, limits) == 1
