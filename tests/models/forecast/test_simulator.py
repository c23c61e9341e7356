"""The forecast's fast path, against `Ensemble`, which is itself checked with scipy and OpenSees."""

import numpy as np
import pytest

from swaycast.hil.bench.workloads import yielding_storeys
from swaycast.kernels.lanes import table
from swaycast.models.forecast.simulator import ResponseSimulator
from swaycast.models.motion.banded import PERIODS_S, BandedNoise
from swaycast.models.structure.building import Variation, uniform_frame
from swaycast.models.structure.demands import QUANTITIES, largest
from swaycast.models.structure.response import Ensemble, draw_scales

COUNT = 100
HORIZONS_S = (0.8, 4.8, 600.0)
DEADLINES = [(horizon_s, name) for horizon_s in HORIZONS_S for name in QUANTITIES]
WIDE = Variation(stiffness=1.5, damping=0.4)


def banded_motions(corner_s):
    spectrum = np.r_[2.5 / (1 + (PERIODS_S / corner_s) ** 2), 1.0]
    durations_s = np.random.default_rng(0).permutation(np.geomspace(2, 30, COUNT))
    spectra = np.outer(spectrum, np.linspace(0.5, 2, COUNT))
    return BandedNoise(COUNT, 0).simulate(spectra, durations_s, 0.6 * durations_s)


def swaying(frame):
    ensemble = Ensemble(frame, 1)
    ensemble.advance(table(150, 1, 0.3 * np.random.default_rng(1).standard_normal((150, 1))))
    return ensemble.state[:, 0]


def step_by_step(frame, scales, state, motions):
    """The rows of peaks at each horizon, with every mode and floor at every step."""
    ensemble, series = Ensemble(frame, COUNT, scales), motions.series_m_s2()
    ensemble.restart(state)
    ground, peaks = table(4000, COUNT), np.zeros((len(HORIZONS_S), len(ensemble.peaks), COUNT))
    for motion, each in enumerate(series):
        ground[: len(each), motion] = each
    stops = np.minimum.outer(np.rint(np.multiply(HORIZONS_S, 100)), list(map(len, series)))
    start = 0
    for stop in np.unique(stops).astype(int):
        ensemble.advance(ground[start:stop])
        peaks, start = np.where((stops == stop)[:, None], ensemble.peaks[:, :COUNT], peaks), stop
    return peaks


def both_ways(frames, variation, corner_s, every_floor):
    motions, floors = banded_motions(corner_s), frames[0].watched_floors()
    states, random = [swaying(frame) for frame in frames], np.random.default_rng(0)
    simulator = ResponseSimulator(frames, floors, variation, COUNT, DEADLINES, random, every_floor)
    forecast = simulator.response(motions, states, np.zeros(2 + 2 * len(floors)))
    scales = draw_scales(variation, COUNT, np.random.default_rng(0))
    pairs = zip(frames, states, strict=True)
    return forecast, np.max([step_by_step(f, scales, s, motions) for f, s in pairs], axis=0)


@pytest.mark.parametrize("variation", [Variation(), WIDE], ids=["known", "wide"])
@pytest.mark.parametrize(
    "frame",
    [
        uniform_frame(1, 3.5, 0.02, 0.05),
        uniform_frame(1, 3.5, 8.0, 0.01),
        uniform_frame(2, 7.0, 0.3, 0.05),
        yielding_storeys(4),
    ],
    ids=["stiffest", "slowest", "two modes", "yielding"],
)
def test_each_motion_keeps_its_own_building_and_its_peaks(frame, variation):
    forecast, expected = both_ways([frame], variation, 1.0, every_floor=True)
    lanes = banded_motions(1.0).lanes
    whole, *within = forecast.to_come[:, lanes].reshape(-1, len(QUANTITIES), COUNT)
    np.testing.assert_allclose(within, [largest(p) for p in expected], rtol=0.03)
    np.testing.assert_array_equal(whole, within[-1])
    np.testing.assert_allclose(forecast.demands.drift_ratio, expected[-1, 2::2], rtol=0.03)


@pytest.mark.parametrize("variation", [Variation(), WIDE], ids=["known", "wide"])
@pytest.mark.parametrize(("corner_s", "tolerance"), [(0.15, 0.05), (0.6, 0.02)])
@pytest.mark.parametrize(("storeys", "period_s"), [(3, 0.3), (10, 1.0), (20, 2.0)])
def test_leaving_out_modes_and_steps_hardly_moves_the_medians(
    storeys, period_s, corner_s, tolerance, variation
):
    frames = [uniform_frame(storeys, 3.5 * storeys, f * period_s, 0.05) for f in (1, 1.2)]
    forecast, expected = both_ways(frames, variation, corner_s, every_floor=False)
    soon = {name: forecast.within[4.8, name] for name in QUANTITIES}
    for fits, peaks in ((soon, expected[1]), (forecast.whole, expected[2])):
        medians = np.exp(np.log(largest(peaks)).mean(axis=1))
        np.testing.assert_allclose([fit.median for fit in fits.values()], medians, rtol=tolerance)


def test_deadlines_may_come_in_any_order_and_twice():
    frame, motions = uniform_frame(3, 10.5, 0.3, 0.05), banded_motions(0.6)
    floors, some = frame.watched_floors(), [DEADLINES[7], DEADLINES[2], DEADLINES[7], DEADLINES[4]]

    def within(deadlines):
        random = np.random.default_rng(0)
        simulator = ResponseSimulator([frame], floors, WIDE, COUNT, deadlines, random)
        return simulator.response(motions, [swaying(frame)], np.arange(8.0)).within

    every = within(DEADLINES)
    assert within(some) == {deadline: every[deadline] for deadline in some}
    assert [every[0.8, name].measured for name in QUANTITIES] == [0, 6, 7, 1]
