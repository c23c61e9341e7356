"""What the building is doing: its model, driven by the recovered ground motion.

The record follows only settled estimates of the ground. Provisional ones are guesses about waves
that have not yet reached the sensor, and can overstate a tall building's sway several times over.
`look_ahead` uses them only as far as their own revisions show them to be sound.
"""

from collections import deque

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.lanes import table
from swaycast.models.structure.building import Frame
from swaycast.models.structure.demands import ROWS
from swaycast.models.structure.response import Ensemble
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

# Tuned on 17 records under 10 and 20 storeys, to trade delay against overstated peaks.
LARGEST_REVISION = 0.25
"""A provisional displacement is not used if recent revisions exceed this share of it."""
REVISION_MARGIN = 0.2
"""Otherwise it is lowered by this share of those revisions."""
REVISION_POWER = 1.5
"""How the error grows with the time for which the ground has been out of the sensor's sight."""


class Tracker:
    """Follows directions that share a frame, a lane for each."""

    def __init__(self, frame: Frame, directions: int, floors: Integers) -> None:
        self._ensemble = Ensemble(frame, directions, floors=floors)
        self._ground, self._roof = table(HOP, directions), table(HOP, directions)
        self._lanes = slice(directions)
        self._ahead = Ensemble(frame, directions, floors=floors)
        self._prepare(0, directions)
        self._revisions_m: deque[Singles] = deque(maxlen=HOPS_PER_S)
        self._newest_m: Singles | None = None
        """The present displacement, if `look_ahead` has estimated it in this hop."""
        self._previous_m: Singles | None = None

    def state(self, lane: int, sway_share: float) -> Singles:
        """With a share of the elastic motion, and all of any plastic drift."""
        frame, state = self._ensemble.frame, self._ensemble.state[:, lane].copy()
        state[: 2 * frame.storeys if frame.yielding else -1] *= sway_share
        return state

    def reset(self) -> None:
        self._ensemble.restart()

    def follow(self, ground_m_s2: Floats) -> tuple[Singles, Singles]:
        """One hop's roof displacement and peaks. All three have a column for each direction."""
        self._ground[:, self._lanes] = ground_m_s2
        self._ensemble.peaks[:] = 0
        self._ensemble.advance(self._ground, self._roof)
        self._previous_m, self._newest_m = self._newest_m, None
        return self._roof[:, self._lanes], self._ensemble.peaks[:, self._lanes]

    def look_ahead(self, provisional_m_s2: Floats) -> Floats:
        """Peaks from the settled state up to the newest sample, over all directions.

        Call it after each `follow`: it compares one hop with the last, and gives zeros at first.
        """
        if len(provisional_m_s2) != len(self._doubts):
            self._prepare(*provisional_m_s2.shape)
        ahead, ground, series = self._ahead, self._ahead_ground, self._ahead_roof
        ground[:, self._lanes] = provisional_m_s2
        ahead.state[:], ahead.peaks[:] = self._ensemble.state, 0
        ahead.advance(ground, series)
        roof_m, peaks = series[:, self._lanes], ahead.peaks[:, self._lanes].astype(np.float64)
        self._newest_m = roof_m[-1].copy()
        if self._previous_m is None:
            self._revisions_m.clear()
            return np.zeros(len(peaks))
        self._revisions_m.append(np.abs(roof_m[-1 - HOP] - self._previous_m))
        share = self._sound_share(np.abs(roof_m))
        # The accelerations are those that the sensor has read, and need no such care.
        for quantity in ("roof_displacement_m", "drift_ratio"):
            peaks[ROWS[quantity]] *= share
        return peaks.max(axis=1)

    def forget_plastic_drift(self) -> None:
        """The next earthquake's displacement counts from where the last one left the building."""
        frame = self._ensemble.frame
        if frame.yielding:
            self._ensemble.state[2 * frame.storeys : -1] = 0

    def _prepare(self, lag: int, directions: int) -> None:
        """Room for `lag` provisional samples, and each one's error as a share of a revision."""
        self._ahead_ground, self._ahead_roof = table(lag, directions), table(lag, directions)
        climb = self._ensemble.frame.period_s / 4 * RATE_HZ
        self._doubts = np.maximum(1 - np.arange(lag)[::-1, None] / climb, 0) ** REVISION_POWER

    def _sound_share(self, sizes_m: Singles) -> Floats:
        """For each direction, how much of its largest provisional displacement is trusted."""
        errors_m = self._doubts * np.array(self._revisions_m).max(axis=0)
        sound_m = (sizes_m - REVISION_MARGIN * errors_m) * (errors_m < LARGEST_REVISION * sizes_m)
        return sound_m.max(axis=0) / np.maximum(sizes_m.max(axis=0), 1e-12)
