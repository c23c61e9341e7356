import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swaycast.models.network.magnitude import Magnitude, combine

magnitudes = st.builds(Magnitude, st.floats(0, 10), st.floats(0, 5))


@pytest.mark.parametrize("count", [2, 5, 200])
def test_many_stations_do_not_average_away_their_shared_error(count):
    covariance = 0.8**2 * (0.5 + 0.5 * np.eye(count))
    expected_sd = np.linalg.inv(covariance).sum() ** -0.5
    assert combine([Magnitude(6, 0.8)] * count) == pytest.approx((6, expected_sd))


def test_surer_stations_count_for_more():
    assert combine([Magnitude(7, 0.4)] * 2 + [Magnitude(5, 0.8)] * 2).mean == pytest.approx(6.6)


@given(st.lists(magnitudes, min_size=1, max_size=8), magnitudes)
def test_no_station_lifts_the_mean_above_all_the_others(sound, faulty):
    assert combine([*sound, faulty]).mean <= max(station.mean for station in sound) + 1e-9


@given(st.integers(1, 8), magnitudes)
def test_no_station_widens_the_distribution_much(count, faulty):
    assert combine([Magnitude(4, 0.5)] * count + [faulty]).sd < 0.55
