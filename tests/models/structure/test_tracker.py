import numpy as np

from swaycast.hil.bench.workloads import yielding_storeys
from swaycast.models.structure.tracker import Tracker


def test_a_share_of_the_sway_keeps_all_the_plastic_drift():
    frame = yielding_storeys(3)
    tracker = Tracker(frame, range(1), frame.watched_floors(), 0)
    for _ in range(5):
        tracker.follow(np.full((10, 3), 4.0), np.empty((10, 2)), np.zeros(8))
    whole, half = tracker.state(0, 1), tracker.state(0, 0.5)
    assert whole[:7].all()
    np.testing.assert_array_equal(half, whole * np.r_[[0.5] * 6, [1] * 4])
