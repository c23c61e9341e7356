"""What the building is doing: its model, driven by the recovered ground motion.

The record follows only settled estimates of the ground. Provisional ones are guesses about waves
that have not yet reached the sensor, and can overstate a tall building's sway several times over.
`look_ahead` uses them only as far as their own revisions show them to be sound.
"""

from collections.abc import Sequence

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.lanes import table
from swaycast.kernels.tracking import fill_lanes, gather_provisional, gather_settled
from swaycast.models.structure.building import Frame
from swaycast.models.structure.response import Ensemble
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

REVISION_POWER = 1.5
"""How the error grows with the time for which the ground has been out of the sensor's sight.
Tuned together with the constants of kernels/tracking.py."""


class Tracker:
    """Follows directions that share a frame, a lane for each. North is 0 and east is 1."""

    def __init__(self, frame: Frame, directions: range, floors: Integers, lag: int) -> None:
        """`lag` is the number of provisional samples."""
        self._directions, lanes = directions, len(directions)
        self._ensemble, self._ahead = (Ensemble(frame, lanes, floors=floors) for _ in range(2))
        self._ground, self._roof = table(HOP, lanes), table(HOP, lanes)
        self._ahead_ground, self._ahead_roof = table(lag, lanes), table(lag, lanes)
        self._advance = self._ensemble.bind(self._ground, self._roof)
        self._advance_ahead = self._ahead.bind(self._ahead_ground, self._ahead_roof)
        climb = frame.period_s / 4 * RATE_HZ
        self._doubts = np.maximum(1 - np.arange(lag)[::-1] / climb, 0) ** REVISION_POWER
        self._newest_m = np.zeros(lanes, np.float32)
        self._revisions_m = np.zeros((HOPS_PER_S, lanes), np.float32)
        self._looks, self._has_looked = 0, False

    def state(self, lane: int, sway_share: float) -> Singles:
        """With a share of the elastic motion, and all of any plastic drift."""
        frame, state = self._ensemble.frame, self._ensemble.state[:, lane].copy()
        state[: 2 * frame.storeys if frame.yielding else -1] *= sway_share
        return state

    def reset(self) -> None:
        self._ensemble.restart()

    def follow(self, ground_m_s2: Floats, roof_m: Floats, peaks: Floats) -> None:
        """Take a hop of z, n and e. Fills its own columns of `roof_m`, and raises `peaks`."""
        first, lanes = self._directions.start, len(self._directions)
        fill_lanes(ground_m_s2, 1 + first, lanes, self._ground)
        self._advance()
        gather_settled(self._roof, self._ensemble.peaks, first, lanes, roof_m, peaks)
        self._looks, self._has_looked = (self._looks + 1) * self._has_looked, False

    def look_ahead(self, provisional_m_s2: Sequence[Floats], peaks: Floats) -> None:
        """Raise `peaks` to those from the settled state up to the newest sample of n and e.

        Call it after each `follow`: it compares one hop with the last, and raises nothing at first.
        """
        ahead, ground, roof = self._ahead, self._ahead_ground, self._ahead_roof
        for lane, direction in enumerate(self._directions):
            ground[:, lane] = provisional_m_s2[direction]
        ahead.state[:], self._has_looked = self._ensemble.state, True
        self._advance_ahead()
        memory = (self._looks, self._newest_m, self._revisions_m)
        gather_provisional(roof, ahead.peaks, self._doubts, HOP, *memory, peaks)

    def forget_plastic_drift(self) -> None:
        """The next earthquake's displacement counts from where the last one left the building."""
        frame = self._ensemble.frame
        if frame.yielding:
            self._ensemble.state[2 * frame.storeys : -1] = 0
