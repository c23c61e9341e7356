"""The whole of a playback, for `play` and `demo`."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swaycast.agent.site.site import Site
from swaycast.hil.emulators.emulator import NO_FAULTS, emulate, make_outlet
from swaycast.hil.emulators.faults import Faults
from swaycast.hil.playback.display import Display
from swaycast.hil.playback.listener import Listener
from swaycast.hil.playback.outcome import outcome
from swaycast.hil.playback.pace import Pace
from swaycast.hil.playback.scenario import Scenario
from swaycast.hil.playback.session import Session
from swaycast.models.errors import InputError


@dataclass(frozen=True)
class Playback:
    site: Site
    scenario: Scenario
    pace: Pace
    listen: bool = True
    faults: Faults = NO_FAULTS
    noise_m_s2: float | None = None
    seed: int = 0
    to: str | None = None
    plot: Path | None = None

    def __post_init__(self) -> None:
        if self.plot is not None:
            check_plot_path(self.plot)

    def run(self, display: Display, check: Callable[[], None] = lambda: None) -> dict[str, Any]:
        """Gives the outcome. `check` is called while waiting for the agent, and may raise."""
        site, scenario = self.site, self.scenario
        outlet = make_outlet(site, self.to)
        listener = Listener(site) if self.listen else None
        motion = scenario.sensor_m_s2, scenario.rate_hz
        sensed, packets = emulate(
            site.sensor, *motion, self.faults, self.noise_m_s2, self.seed, time.time()
        )
        session = Session(outlet, listener, self.pace, display.show)
        with ExitStack() as stack:
            stack.callback(outlet.unplug)
            if listener is not None:
                stack.callback(listener.close)
                listener.open()
            display.say(f"Emulating a sensor ({site.sensor.kind}) on {outlet.description}.")
            session.await_agent(needs_sensor=not self.faults.value("late"), check=check)
            display.say(f"Playing {scenario.name}.")
            session.play(packets, scenario.record_end_s)
        result = outcome(site, scenario, session.entries if self.listen else None)
        display.report(result)
        if self.plot is not None:
            from swaycast.hil.playback.plot import draw

            draw(self.plot, site, scenario, sensed, session.entries, result)
            display.say(f"Plot: {self.plot}")
        return result | {"plot": self.plot and str(self.plot)}


def check_plot_path(path: Path) -> None:
    """Before playing, so that a mistake does not cost the whole playback."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf") or path.is_dir():
        raise InputError("is not a picture's name", "End it in .png, .svg or .pdf.", file=path)
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError("its folder cannot be written to", "Give another --plot.", file=path)
