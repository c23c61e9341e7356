"""`swaycast-hil demo`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from swaycast.agent.cli.app import JsonFlag, print_json


def command(
    plot: Annotated[Path, typer.Option(help="Where to save the plot.")] = Path("swaycast-demo.png"),
    as_json: JsonFlag = False,
) -> None:
    """Play a real earthquake to the real agent, and watch its warning arrive over MQTT."""
    from swaycast.hil.demo.demo import run_demo

    # So that the agent is stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    result = run_demo(plot, quiet=as_json)
    if as_json:
        print_json(result)
