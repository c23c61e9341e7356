"""When each moment of a playback is due."""

from collections.abc import Sequence

import numpy as np

FOREVER_S = 1e6


class Pace:
    def __init__(self, speeds: Sequence[tuple[float, float]]) -> None:
        """Each speed holds from its playback time on; the first time is 0."""
        self._playback_s = np.array([*(from_s for from_s, _ in speeds), FOREVER_S])
        spans_s = np.diff(self._playback_s) / [speed for _, speed in speeds]
        self._wall_s = np.concatenate([[0.0], np.cumsum(spans_s)])

    def wall_s(self, playback_s: float) -> float:
        return float(np.interp(playback_s, self._playback_s, self._wall_s))

    def playback_s(self, wall_s: float) -> float:
        return float(np.interp(wall_s, self._wall_s, self._playback_s))
