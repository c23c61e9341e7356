"""The real agent as its own process, reading a pseudo-terminal."""

import os
import select
import signal
import subprocess
import threading
import time
import tty

import numpy as np

from support.commands import BIN
from support.waiting import PATIENCE_S

RATE_HZ = 100
BUILDING = "storeys = 10\nheight_m = 35.0\nperiod_s = 1.0\ndamping = 0.05"
LIFTS = '[[alarm]]\nname = "lifts"\nquantity = "roof_displacement_m"\nthreshold = 0.015'


def site_text(
    broker_port, device, site_id="hall-a", building=BUILDING, mqtt="", alarms=LIFTS, extra=""
):
    """The smallest site file. `mqtt` adds keys to that section, and `extra` adds sections."""
    return (
        f'[site]\nid = "{site_id}"\n[building]\n{building}\n'
        f'[sensor]\nsource = "serial"\nport = "{device}"\nformat = "csv"\n'
        f'columns = ["z", "n", "e"]\nrate_hz = {RATE_HZ}\nunits = "m/s2"\n'
        f'[mqtt]\nhost = "127.0.0.1"\nport = {broker_port}\n{mqtt}\n{alarms}\n{extra}\n'
    )


def as_sensed(motion_m_s2, seed=0):
    """The motion with gravity and a good sensor's noise."""
    noise_m_s2 = np.random.default_rng(seed).normal(0, 3e-4, motion_m_s2.shape)
    return motion_m_s2 + noise_m_s2 + (9.80665, 0, 0)


def quiet(duration_s, seed=0):
    return as_sensed(np.zeros((round(duration_s * RATE_HZ), 3)), seed)


def csv_lines(samples):
    return "".join(f"{z:.6f},{n:.6f},{e:.6f}\n" for z, n, e in samples.tolist()).encode()


class Wire:
    """A pseudo-terminal behind a fixed path, like a USB sensor behind its udev link."""

    def __init__(self, path):
        self.path = path
        self._ends = ()
        self._hush = threading.Event()
        self._hum = None

    def plug(self):
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        self.path.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        self.hush()
        self.path.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def write(self, data):
        """Bytes or samples, as fast as the agent takes them."""
        self.hush()
        rest = memoryview(data if isinstance(data, bytes) else csv_lines(data))
        while rest:
            assert select.select([], self._ends[:1], [], PATIENCE_S)[1], "nothing reads the port"
            rest = rest[os.write(self._ends[0], rest) :]

    def hum(self, samples=None):
        """Send these samples, then noise, in real time until the next `write` or `hush`."""
        self.hush()
        self._hush.clear()
        self._hum = threading.Thread(target=self._pace, args=(samples,), daemon=True)
        self._hum.start()

    def hush(self):
        if self._hum is not None:
            self._hush.set()
            self._hum.join()
            self._hum = None

    def _pace(self, samples):
        samples = quiet(60) if samples is None else samples
        due_s = time.monotonic()
        while True:
            for block in np.array_split(samples, max(1, len(samples) // 5)):
                due_s += len(block) / RATE_HZ
                if self._hush.wait(due_s - time.monotonic()):
                    return
                if select.select([], self._ends[:1], [], 0)[1]:
                    os.write(self._ends[0], csv_lines(block))
            samples = quiet(60, seed=1)


class Agent:
    """`swaycast run`, started by `with` or `start`. Everything it keeps stays in `folder`.

    Wait for its `ready` status before writing to `wire`. `sections` go to `site_text`.
    """

    def __init__(self, folder, broker_port, plugged=True, env=None, **sections):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.wire = Wire(folder / "sensor")
        self.site_file = folder / "site.toml"
        self.site_file.write_text(site_text(broker_port, self.wire.path, **sections))
        self.state = folder / "swaycast" / sections.get("site_id", "hall-a")
        self.env = {**os.environ, "XDG_STATE_HOME": str(folder), **(env or {})}
        for inherited in {"STATE_DIRECTORY", "NOTIFY_SOCKET", "WATCHDOG_USEC"} - set(env or ()):
            self.env.pop(inherited, None)
        self.process = None
        if plugged:
            self.wire.plug()

    def start(self, *arguments, **options):
        with (self.folder / "agent.log").open("ab") as log:
            options = {"stdout": log, "stderr": log, "cwd": self.folder, **options}
            command = [BIN / "swaycast", "run", self.site_file, *arguments]
            self.process = subprocess.Popen(command, env=self.env, **options)
        return self

    def stop(self, how=signal.SIGTERM):
        """Its exit status."""
        self.process.send_signal(how)
        return self.process.wait(PATIENCE_S)

    def close(self):
        if self.process is not None:
            self.stop(signal.SIGKILL)
        self.wire.unplug()

    @property
    def log(self):
        return (self.folder / "agent.log").read_text()

    def __enter__(self):
        return self.start()

    def __exit__(self, failure, *_):
        self.close()
        if failure:
            print(self.log)
