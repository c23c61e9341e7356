"""A broker, the agent as its own process, and the emulator."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from swaycast.agent.site.site import load_site
from swaycast.hil.broker import embedded_broker
from swaycast.hil.demo.record import demo_record
from swaycast.hil.playback.display import Display
from swaycast.hil.playback.pace import Pace
from swaycast.hil.playback.playback import Playback
from swaycast.hil.playback.scenario import prepare

PACE = Pace([(0, 10), (21, 1), (31, 5), (46, 15)])
"""Real time from before the P wave until after the crossing, so that the lead time is real."""

INTRODUCTION = """\
A ten-storey building with a sensor on its roof, 35 km from the M7.1 Ridgecrest earthquake of 2019.
Its lifts should stop before the roof has moved 15 mm. The agent's first start compiles its kernels.
The first seconds play in real time, and the rest, with aftershocks, faster.
"""
AGENT = "from swaycast.agent.cli.main import main; main()"


def run_demo(plot: Path, quiet: bool) -> dict[str, Any]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="swaycast-")))
        site_file = _write_site(folder, stack.enter_context(embedded_broker()))
        check_agent = stack.enter_context(_agent(site_file))
        site = load_site(site_file)
        scenario = prepare(site, demo_record(), at_ground=True)
        display = Display(scenario, quiet)
        display.say(INTRODUCTION)
        return Playback(site, scenario, PACE, plot=plot).run(display, check_agent)


def _write_site(folder: Path, broker_port: int) -> Path:
    text = files("swaycast.hil.demo").joinpath("site.toml").read_text(encoding="utf-8")
    device = json.dumps(str(folder / "sensor"), ensure_ascii=False)
    text = text.replace('port = "sensor"', f"port = {device}").replace("= 1883", f"= {broker_port}")
    (folder / "site.toml").write_text(text, encoding="utf-8")
    return folder / "site.toml"


@contextmanager
def _agent(site_file: Path) -> Iterator[Callable[[], None]]:
    """Gives a function that raises if the agent has ended."""
    folder = site_file.parent
    environment = os.environ | {"STATE_DIRECTORY": str(folder)}
    environment.pop("NOTIFY_SOCKET", None)
    command = [sys.executable, "-c", AGENT, "run", str(site_file)]
    with (folder / "agent.log").open("wb") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)

    def check() -> None:
        if process.poll() is not None:
            sys.exit(f"The agent ended. Its log:\n{(folder / 'agent.log').read_text()}")

    try:
        yield check
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
