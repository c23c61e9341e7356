"""What the building is doing: its model, driven by the recovered ground motion.

It follows only settled estimates. Newer ones are guesses about waves that have not yet reached the
sensor, and can overstate a tall building's sway several times over.
"""

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.lanes import table
from swaycast.models.structure.building import Frame
from swaycast.models.structure.response import Ensemble
from swaycast.models.units import HOP


class Tracker:
    """Follows directions that share a frame, a lane for each."""

    def __init__(self, frame: Frame, directions: int, floors: Integers) -> None:
        self._ensemble = Ensemble(frame, directions, floors=floors)
        self._ground, self._roof = table(HOP, directions), table(HOP, directions)
        self._lanes = slice(directions)

    @property
    def state(self) -> Singles:
        return self._ensemble.state[:, self._lanes]

    def reset(self) -> None:
        self._ensemble.restart()

    def follow(self, ground_m_s2: Floats) -> tuple[Singles, Singles]:
        """One hop's roof displacement and peaks. All three have a column for each direction."""
        self._ground[:, self._lanes] = ground_m_s2
        self._ensemble.peaks[:] = 0
        self._ensemble.advance(self._ground, self._roof)
        return self._roof[:, self._lanes], self._ensemble.peaks[:, self._lanes]

    def forget_plastic_drift(self) -> None:
        """The next earthquake's displacement counts from where the last one left the building."""
        frame = self._ensemble.frame
        if frame.yielding:
            self._ensemble.state[2 * frame.storeys : -1] = 0
