"""Any sensor's rate to the internal one, screened for faults, keeping stream time true."""

import numpy as np

from swaycast.kernels import resampling
from swaycast.kernels.arrays import Floats, Integers
from swaycast.kernels.screening.state import TAKEN, new_screen
from swaycast.models.errors import InputError
from swaycast.models.units import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, RATE_HZ

RATE_SLACK = 0.1
"""A sensor sold at a limit may run a little beyond it."""
NEAR_FULL_SCALE = 0.995


def check_rate(rate_hz: float, file: str | None = None) -> None:
    if not LOWEST_RATE_HZ * (1 - RATE_SLACK) <= rate_hz <= HIGHEST_RATE_HZ * (1 + RATE_SLACK):
        cure = f"Resample it to between {LOWEST_RATE_HZ:g} and {HIGHEST_RATE_HZ:g} Hz."
        raise InputError(f"the engine cannot use a rate of {rate_hz:g} Hz", cure, file=file)


class Resampler:
    """Output k is the signal at stream time k / 100 s. The first raw sample is at time 0."""

    def __init__(
        self, rate_hz: float, full_scale_m_s2: float | None = None, batch: int = 1
    ) -> None:
        """Outputs wait until there is a whole `batch` of them."""
        check_rate(rate_hz)
        self.screen = new_screen(NEAR_FULL_SCALE * (full_scale_m_s2 or np.inf))
        self.rate_hz, self._batch = float(rate_hz), batch
        self._origin = 0.0
        """The raw position of stream time 0, had the present rate always held."""

    @property
    def time_s(self) -> float:
        """Stream time of the newest raw sample."""
        newest = max(int(self.screen.cursors[TAKEN]) - 1, 0)
        return (newest - self._origin) / self.rate_hz

    def set_rate(self, rate_hz: float) -> None:
        check_rate(rate_hz)
        if rate_hz != self.rate_hz:
            self._origin += self.time_s * (self.rate_hz - rate_hz)
            self.rate_hz = float(rate_hz)

    def resample(self, samples: Floats) -> tuple[Floats, Floats, Integers]:
        """The new outputs, the stream time at which each was ready, and the screen's flags."""
        room = int((len(samples) + resampling.MOST_HELD) * RATE_HZ / self.rate_hz) + self._batch
        out, ready_s, flags = np.empty((room, 3)), np.empty(room), np.empty((room, 3), np.int64)
        clock = (self._origin, self.rate_hz, self._batch)
        count = resampling.resample(self.screen[:], samples, *clock, out, ready_s, flags)
        return out[:count], ready_s[:count], flags[:count]


def resample_record(samples: Floats, rate_hz: float) -> Floats:
    """A whole record at the internal rate, as the engine would see it."""
    tail = np.repeat(samples[-1:], resampling.MOST_HELD, axis=0)
    out = Resampler(rate_hz).resample(np.concatenate((samples, tail)))[0]
    return out[: int((len(samples) - 1) * RATE_HZ / rate_hz + 1e-6) + 1]
