"""Estimating and removing gravity and a sensor's offsets."""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.offsets import GAP, STEPPED, remove_offsets
from swaycast.models.units import HOP_S

MEMORY_S = 20.0
STEP_HOLD_S = 3.0


class BaselineCorrector:
    """A slow running mean, which jumps when a reading has plainly stepped and stayed."""

    def __init__(self, period_s: float) -> None:
        self._memory_hops = max(MEMORY_S, 10 * period_s) / HOP_S
        self._means = np.zeros((round(max(STEP_HOLD_S, period_s) / HOP_S), 3))
        self.stepped = False
        """Whether the last hop ended with a jump."""
        self.restart()

    def restart(self) -> None:
        self._hops = 0
        self._offsets_m_s2 = np.zeros(3)

    def remove(self, hop_m_s2: Floats, out: Floats) -> bool:
        """Write the hop without its offsets. Gives whether it had a gap, which reads as rest."""
        outcome = remove_offsets(
            hop_m_s2, self._hops + 1, self._memory_hops, self._means, self._offsets_m_s2, out
        )
        self.stepped = outcome == STEPPED
        if outcome == GAP:
            out[:] = np.nan_to_num(hop_m_s2 - self._offsets_m_s2) * (self._hops > 0)
            return True
        self._hops += 1
        return False
