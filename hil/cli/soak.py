"""`swaycast-hil soak`."""

import logging
import math
import time
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import Progress

from swaycast.agent.cli.app import JsonFlag, print_json
from swaycast.models.errors import InputError

LONGEST_DAYS = 366
HOUR_S = 3600


def command(
    days: Annotated[float, typer.Option(help="Simulated time, with an episode each hour.")] = 7.0,
    seed: Annotated[int, typer.Option(min=0, help="For the noise and the earthquakes.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Run days of earthquakes and faults through the agent's loop, on a simulated clock."""
    if not 0 < days <= LONGEST_DAYS:
        cure = f"Give more than 0 and at most {LONGEST_DAYS}."
        raise InputError(f"{days:g} is out of range", cure, place="--days")

    from swaycast.hil.soak.episodes import EPISODE_S
    from swaycast.hil.soak.soak import soak

    # The agent would log each injected fault.
    logging.getLogger("swaycast").setLevel(logging.CRITICAL)
    hours, began_s = math.ceil(24 * days), time.monotonic()
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Soaking", total=hours)
        outcome = soak(hours, HOUR_S - EPISODE_S, seed, lambda: progress.advance(task))
    report = {"days": round(hours / 24, 3), "took_s": round(time.monotonic() - began_s), **outcome}
    (print_json if as_json else _print_text)(report)
    if not report["passed"]:
        raise typer.Exit(1)


def _print_text(report: dict[str, Any]) -> None:
    template = (
        "{days:g} simulated days in {took_s} s\n"
        "Earthquakes: {earthquakes}, missed {missed}, median lead {median_lead_s} s\n"
        "Faults injected: {faults}\n"
        "False alarms: {false_alarms}; false triggers: {false_triggers}; drops: {drops}\n"
        "Peak memory: {memory_first_half_mb} MB in the first half, "
        "{memory_second_half_mb} MB in the second"
    )
    print(template.format(**report), *report["problems"], sep="\n")
    print("Passed." if report["passed"] else "Failed.")
