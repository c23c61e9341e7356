"""Passing one building's directions into the lanes of response.py, and gathering the results.

Both `gather_` kernels raise `out` to the lanes' `peaks`, and then clear those for the next hop.
"""

from swaycast.kernels.arrays import Floats, Singles
from swaycast.kernels.compiler import compiled, inlined
from swaycast.kernels.response import FLOORS, GROUND, ROOF

# Tuned on 17 records under 10 and 20 storeys, to trade delay against overstated peaks.
LARGEST_REVISION = 0.25
"""A provisional displacement is not used if recent revisions exceed this share of it."""
REVISION_MARGIN = 0.2
"""Otherwise it is lowered by this share of those revisions."""


@compiled
def fill_lanes(series: Floats, first: int, lanes: int, ground: Singles) -> None:
    """With the columns of `series` from `first` on."""
    for step in range(series.shape[0]):
        for lane in range(lanes):
            ground[step, lane] = series[step, first + lane]


@inlined
def _gather(peaks: Singles, lane: int, sway_share: float, out: Floats) -> None:
    for row in range(peaks.shape[0]):
        # The accelerations are those that the sensor has read, and are never in doubt.
        out[row] = max(out[row], peaks[row, lane] * (sway_share if row % 2 == ROOF else 1.0))
        peaks[row, lane] = 0


@compiled
def gather_settled(
    roof: Singles, peaks: Singles, first: int, lanes: int, roof_out: Floats, out: Floats
) -> None:
    """The lanes of `roof` go to the columns of `roof_out` from `first` on."""
    for lane in range(lanes):
        for step in range(roof.shape[0]):
            roof_out[step, first + lane] = roof[step, lane]
        _gather(peaks, lane, 1.0, out)


@inlined
def _sound_share(roof: Singles, lane: int, doubts: Floats, revision: float) -> float:
    sound, largest = 0.0, 1e-12
    for step in range(roof.shape[0]):
        size, error = abs(roof[step, lane]), doubts[step] * revision
        largest = max(largest, size)
        if error < LARGEST_REVISION * size:
            sound = max(sound, size - REVISION_MARGIN * error)
    return sound / largest


@compiled
def gather_provisional(
    roof: Singles,
    peaks: Singles,
    doubts: Floats,
    hop: int,
    looks: int,
    newest: Singles,
    revisions: Singles,
    out: Floats,
) -> None:
    """Only as much of the sway counts as recent revisions show to be sound.

    `doubts` is each step's error as a share of a revision. Each lane's `newest` displacement is
    kept for the next call, `hop` steps later, and its `revisions` go round a circle. `looks` is
    the number of hops in a row that came before. The first has no revision, and raises nothing.
    """
    for lane in range(newest.shape[0]):
        revisions[looks % len(revisions), lane] = abs(roof[-1 - hop, lane] - newest[lane])
        newest[lane], revision = roof[-1, lane], 0.0
        for ago in range(min(looks, len(revisions))):
            revision = max(revision, revisions[(looks - ago) % len(revisions), lane])
        if not looks:
            peaks[:, lane] = 0
        _gather(peaks, lane, _sound_share(roof, lane, doubts, revision), out)


@compiled
def largest_levels(peaks: Floats) -> tuple[float, float, float, float]:
    """Over rows like `out`: of the roof, any drift, any floor's acceleration, and the ground."""
    roof = drift = acceleration = ground = 0.0
    for row in range(peaks.shape[0]):
        roof, ground = max(roof, peaks[row, ROOF]), max(ground, peaks[row, GROUND])
        for at in range(FLOORS, peaks.shape[1], 2):
            drift, acceleration = max(drift, peaks[row, at]), max(acceleration, peaks[row, at + 1])
    return roof, drift, acceleration, ground
