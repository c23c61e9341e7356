"""The recent past of a stream, in bounded memory."""

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.windows import raise_peaks


class RingBuffer:
    """Keeps the last `length` rows. Before the first row, the past reads as zeros."""

    def __init__(self, length: int, *row_shape: int) -> None:
        self._length = self._end = length
        self._rows = np.zeros((2 * length, *row_shape))

    def add(self, count: int) -> Floats:
        """The next `count` rows, to be filled in."""
        if self._end + count > len(self._rows):
            self._rows[: self._length] = self.last(self._length)
            self._end = self._length
        self._end += count
        return self._rows[self._end - count : self._end]

    def last(self, count: int) -> Floats:
        """A view, oldest first, that holds until the next `add`."""
        return self._rows[self._end - min(count, self._length) : self._end]

    def peaks(self, count: int) -> Floats:
        """The largest magnitude in each column of the last rows."""
        peaks = np.zeros(self._rows.shape[1])
        raise_peaks(self.last(count), peaks)
        return peaks
