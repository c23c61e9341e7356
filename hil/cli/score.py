"""`swaycast-hil score`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from swaycast.agent.cli.app import JsonFlag, print_json
from swaycast.agent.cli.record_options import UnitsOption
from swaycast.agent.io.display.tables import print_table
from swaycast.hil.cli.cache_option import CacheOption
from swaycast.models.errors import InputError

LONG_TABLES = ("records", "events", "subsets", "other_quantities", "in_service_subsets")


class Part(StrEnum):
    in_service = "in-service"
    standard = "standard"
    discrimination = "discrimination"
    quick = "quick"
    sites = "sites"
    sensors = "sensors"


USUAL_PARTS = (Part.in_service, Part.standard, Part.discrimination)


def command(
    catalog: Annotated[Path, typer.Argument(help="A catalog's CSV file, or its folder.")],
    out: Annotated[Path, typer.Option(help="Folder for the tables and plots.")] = Path(
        "swaycast-score"
    ),
    model: Annotated[
        Path | None, typer.Option(help="Score this model, on the earthquakes that are new to it.")
    ] = None,
    refit: Annotated[
        bool, typer.Option("--refit", help="Cross-validate, even on earthquakes that are all new.")
    ] = False,
    part: Annotated[
        list[Part] | None, typer.Option(help="What to run, if not the first three. Repeatable.")
    ] = None,
    most_records: Annotated[
        int | None, typer.Option(min=1, help="Run only this many of each earthquake's records.")
    ] = None,
    cache: CacheOption = None,
    units: UnitsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Run the tests of accuracy: through the real engine, but for the quick part.

    Scores the shipped model if every event_id is new to it, and otherwise cross-validates.
    """
    from swaycast.agent.site.model_file import load_model
    from swaycast.hil.real_records import read_real_records
    from swaycast.hil.scoring.catalog import FOLDS, read_catalog
    from swaycast.hil.scoring.score import Scoring, fit_folds

    if model and refit:
        raise InputError("--model and --refit contradict each other", "Keep one.")
    entries, seen = read_catalog(catalog, units), load_model(model).fitted_to
    real = read_real_records(catalog if catalog.is_dir() else catalog.parent)
    unseen = [entry for entry in entries if entry.event not in seen["events"]]
    if model and not unseen:
        raise InputError(
            "it was fitted to every earthquake of the catalog", "Leave --model out.", model
        )
    out.mkdir(parents=True, exist_ok=True)
    if model or (len(unseen) == len(entries) and not refit):
        entries, models, protocol = unseen, [model] * FOLDS, "held out"
        real = [own for own in real if own.group not in seen.get("real_records", ())]
    else:
        models, protocol = fit_folds(entries, real, out, cache), "cross-validated by event"
    tables = Scoring(entries, real, models, out, cache, most_records).run(part or USUAL_PARTS)
    events = len({entry.event for entry in entries})
    if as_json:
        tables = {name: own for name, own in tables.items() if name not in ("records", "events")}
        print_json({"protocol": protocol, "records": len(entries), "events": events, **tables})
        return
    print(f"{len(entries)} records of {events} earthquakes, {protocol}.")
    for name, table in tables.items():
        if table and name not in LONG_TABLES:
            print(f"\n{name.replace('_', ' ').capitalize()}")
            keys = [key for key in table[0] if not key.endswith("_early")]
            rows = [[_cell(row[key]) for key in keys] for row in table]
            print_table([key.replace("_", " ") for key in keys], rows)
    print(f"\nMore tables, and the plots, are in {out}.")


def _cell(value: object) -> object:
    """Short enough that no number is folded on a narrow terminal."""
    return round(value, 3) if isinstance(value, float) else "" if value is None else value
