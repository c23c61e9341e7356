"""What the building is doing now: its model, driven by the recovered ground motion."""

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.lanes import table
from swaycast.models.structure.building import Frame
from swaycast.models.structure.response import Ensemble
from swaycast.models.units import HOP


class Tracker:
    """Follows directions that share a frame, a lane for each."""

    def __init__(self, frame: Frame, directions: int, lag: int, floors: Integers) -> None:
        self._settled = Ensemble(frame, directions, floors=floors)
        self._present = Ensemble(frame, directions, floors=floors)
        self._ground = table(HOP + lag, directions)
        self._roof = table(HOP + lag, directions)
        self._directions = directions
        self.reset()

    def reset(self) -> None:
        self._settled.restart()
        self._ground[:] = 0
        self._is_present = False

    def follow(self, lines_m_s2: list[Floats]) -> tuple[Singles, Singles]:
        """Take a hop from each direction's `Separator`.

        Gives the settled hop's roof displacement and its peaks, with a column for each direction.
        """
        for lane, line in enumerate(lines_m_s2):
            self._ground[:, lane] = line
        self._settled.peaks[:] = 0
        self._settled.advance(self._ground[:HOP], self._roof[:HOP])
        self._is_present = False
        return self._roof[:HOP, : self._directions], self._settled.peaks[:, : self._directions]

    def present(self) -> tuple[Singles, Singles]:
        """The state at the newest sample, and the peaks since the settled hop. Both provisional."""
        if not self._is_present:
            self._present.state[:] = self._settled.state
            self._present.peaks[:] = 0
            self._present.advance(self._ground[HOP:])
            self._is_present = True
        lanes = slice(self._directions)
        return self._present.state[:, lanes], self._present.peaks[:, lanes]

    def forget_plastic_drift(self) -> None:
        """The next earthquake's displacement counts from where the last one left the building."""
        frame = self._settled.frame
        if frame.yielding:
            self._settled.state[2 * frame.storeys : -1] = np.float32(0)
