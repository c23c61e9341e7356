"""A pseudo-terminal, or a real port that is wired to the agent's."""

import fcntl
import os
import select
import termios
import time
import tty
from pathlib import Path

from serial import Serial, SerialException

from swaycast.hil.emulators.outlet import Outlet
from swaycast.models.errors import InputError

STALL_S = 60.0
DRAIN_S = 5.0


def serial_outlet(path: Path, baud: int) -> Outlet:
    """A port that exists is written to. Elsewhere a pseudo-terminal is linked at the path."""
    if path.is_char_device():
        return WiredPort(path, baud)
    if path.exists() or path.absolute().is_relative_to("/dev"):
        cure = "Give --to a real port, or set sensor.port to a free path such as /tmp/sensor."
        raise InputError("is not a serial port", cure, file=path)
    if path.is_symlink() and not path.readlink().is_relative_to("/dev/pts"):
        raise InputError("is a link to something else", "Choose a free path.", file=path)
    return PseudoTerminal(path)


class PseudoTerminal(Outlet):
    def __init__(self, path: Path) -> None:
        self.description = f"a pseudo-terminal at {path}"
        self._path = path
        self._master: int | None = None

    def plug(self) -> None:
        if self._master is not None:
            return
        self._master, slave = os.openpty()
        os.set_blocking(self._master, False)
        tty.setraw(slave)
        self._slave_name = os.ttyname(slave)
        # With no slave open here, a hang-up on the master means that no agent has it open.
        os.close(slave)
        self._path.unlink(missing_ok=True)
        self._path.symlink_to(self._slave_name)

    def unplug(self) -> None:
        if self._master is not None:
            self._drain()
            self._path.unlink(missing_ok=True)
            os.close(self._master)
            self._master = None

    def has_listener(self) -> bool:
        return self._master is not None and not self._poll(0) & select.POLLHUP

    def send(self, data: bytes) -> None:
        while data and self._master is not None:
            ready = self._poll(STALL_S)
            if ready & select.POLLHUP:
                return
            if not ready:
                raise InputError("the agent has stopped reading", "See its log.", file=self._path)
            data = data[os.write(self._master, data) :]

    def _poll(self, timeout_s: float) -> int:
        assert self._master is not None
        poll = select.poll()
        poll.register(self._master, select.POLLOUT)
        return next((events for _, events in poll.poll(1000 * timeout_s)), 0)

    def _drain(self) -> None:
        """Closing the master throws away what the agent has not read yet."""
        if not self.has_listener():
            return
        slave = os.open(self._slave_name, os.O_RDONLY | os.O_NOCTTY)
        deadline_s, empty_looks = time.monotonic() + DRAIN_S, 0
        # The kernel refills the queue in stages, so one empty look proves nothing.
        while empty_looks < 3 and time.monotonic() < deadline_s:
            time.sleep(0.01)
            unread = any(fcntl.ioctl(slave, termios.FIONREAD, bytes(4)))
            empty_looks = 0 if unread else empty_looks + 1
        os.close(slave)


class WiredPort(Outlet):
    def __init__(self, path: Path, baud: int) -> None:
        self.description = f"{path} at {baud} baud"
        self._path, self._baud = path, baud
        self._port: Serial | None = None

    def plug(self) -> None:
        try:
            self._port = self._port or Serial(str(self._path), self._baud, write_timeout=STALL_S)
        except (SerialException, ValueError, termios.error) as error:
            cure = "Give a serial port that this user may open, and a baud rate that it has."
            raise InputError(str(error), cure, file=self._path) from None

    def unplug(self) -> None:
        if self._port is not None:
            self._port.close()
            self._port = None

    def send(self, data: bytes) -> None:
        try:
            if self._port is not None:
                self._port.write(data)
        except SerialException as error:
            raise InputError(str(error), "Check the cable.", file=self._path) from None
