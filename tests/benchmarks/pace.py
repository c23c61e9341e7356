"""The engine's time at the sensor's pace: it sleeps between hops, and its caches go cold."""

import itertools
import time

import numpy as np

from benchmarks import peers
from swaycast.hil.bench import timing
from swaycast.hil.bench.workloads import Motions
from swaycast.models.units import HOP_S

HOPS_A_TURN = 10


def measure():
    """Milliseconds for each forecast, and scipy's, which is timed warm and all through the run."""
    peer, scipy_ms, waits = peers.scipy_work(Motions()), [], itertools.count()

    def wait():
        if next(waits) % HOPS_A_TURN == 0:
            scipy_ms.append(timing.median_ms(peer, 3))
        time.sleep(HOP_S)

    hops, _ = timing.hop_times(*timing.ten_storeys(), wait)
    return timing.ms_per_forecast(hops), float(np.mean(scipy_ms))
