"""What an emulated sensor measures and sends."""

from dataclasses import dataclass
from typing import NamedTuple

from swaycast.kernels.arrays import Floats


class Packet(NamedTuple):
    """A line, frame, datagram, record or message."""

    due_s: float
    """Playback time at which its last sample has been taken."""
    data: bytes


@dataclass(frozen=True)
class Sensed:
    acceleration_m_s2: Floats
    """z, n and e, with noise, and with gravity if the sensor reports it."""
    geophone_m_s: Floats
    """What a Shake's vertical geophone would give."""
    clock_s: Floats
    """The device's clock at each sample, in seconds since 1970."""
    rate_hz: float
    """The true rate, which may not be the one that the device claims."""
