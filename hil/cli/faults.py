"""`swaycast-hil faults`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import track

from swaycast.agent.cli.app import JsonFlag, print_json


def command(
    catalog: Annotated[
        Path | None, typer.Option(help="Real earthquakes, as for `score`; else the demo's record.")
    ] = None,
    count: Annotated[int, typer.Option(min=1, max=1_000_000, help="Mixtures to try.")] = 500,
    first: Annotated[int, typer.Option(min=0, help="The first one's number.")] = 0,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Search mixtures of sensor faults and earthquakes for a missed or false alarm."""
    from swaycast.hil.scoring.catalog import read_catalog
    from swaycast.hil.soak.search import search

    entries, console = read_catalog(catalog) if catalog else [], Console(stderr=True)
    numbers = range(first, first + count)
    shown = track(numbers, "Searching", console=console, disable=not console.is_terminal)
    report = search(seed, shown, entries)
    (print_json if as_json else _print_text)(report)
    if not report["passed"]:
        raise typer.Exit(1)


def _print_text(report: dict[str, Any]) -> None:
    template = (
        "{mixtures} mixtures in {processor_s} s of processor time; {degraded} were degraded\n"
        "Crossings: {crossings}, alarmed {alarmed}, median lead {median_lead_s} s\n"
        "Needless alarms in {small_earthquakes} small earthquakes: {needless_with_faults} with "
        "faults, {needless_when_sound} without; only with them in {needless_only_with_faults}"
    )
    print(template.format(**report))
    for promise, count in report["broken"].items():
        print(f"{promise.capitalize()}: {count}")
    for each in report["findings"]:
        line = "{number}: {broken}: {sensor}, {storeys} storeys, {peak_over_threshold} of the limit"
        print(line.format(**each), *each["faults"], sep="; ")
    print("Passed." if report["passed"] else "Failed.")
