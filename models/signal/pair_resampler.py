"""Two sensors' rows side by side, each through a resampler of its own."""

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.signal.resampler import Resampler


class PairResampler:
    """One sensor's gaps and spikes leave the other's samples alone."""

    def __init__(self, rate_hz: float, *full_scales_m_s2: float | None, batch: int = 1) -> None:
        self.resamplers = [Resampler(rate_hz, each, batch) for each in full_scales_m_s2]
        self._first, self._second = self.resamplers
        self._ahead = [np.empty((0, 7))] * 2
        """Outputs that wait while the other sensor's screen holds its samples."""

    @property
    def rate_hz(self) -> float:
        return self._first.rate_hz

    @property
    def time_s(self) -> float:
        return self._first.time_s

    def set_rate(self, rate_hz: float) -> None:
        self._first.set_rate(rate_hz)
        self._second.set_rate(rate_hz)

    def resample(self, samples: Floats) -> tuple[Floats, Floats, Integers]:
        """As `Resampler.resample`, with six columns of outputs and of flags."""
        for index, resampler in enumerate(self.resamplers):
            new = resampler.resample(samples[:, 3 * index : 3 * index + 3].copy())
            self._ahead[index] = np.concatenate((self._ahead[index], np.column_stack(new)))
        count = min(map(len, self._ahead))
        both = np.stack([ahead[:count] for ahead in self._ahead], axis=1)
        self._ahead = [ahead[count:] for ahead in self._ahead]
        rows, flags = both[:, :, :3].reshape(-1, 6), both[:, :, 4:].reshape(-1, 6)
        return rows, both[:, :, 3].max(axis=1), flags.astype(np.int64)
