"""Running the standard test, never with a model that has seen the earthquake."""

import csv
from collections.abc import Sequence
from pathlib import Path

from swaycast.agent.site.model_file import save_model
from swaycast.hil.calibration.examples import Examples, gather
from swaycast.hil.calibration.fitting import fit
from swaycast.hil.parallel import spread
from swaycast.hil.scoring import false_alarms, report
from swaycast.hil.scoring.catalog import Entry, split_by_event
from swaycast.hil.scoring.report import Table
from swaycast.hil.scoring.standard import BUILDINGS, Trial, try_record
from swaycast.models.errors import InputError

FOLDS = 5
FEWEST_EVENTS = 3
MOST_DISTURBANCES = 40
"""Of each kind, on each building."""


def fit_folds(entries: list[Entry], folder: Path) -> list[Path | None]:
    """For each fold, the file of a model fitted to the other folds."""
    events = len({entry.event for entry in entries})
    if events < FEWEST_EVENTS:
        cause = f"cross-validation needs {FEWEST_EVENTS} earthquakes, and the catalog has {events}"
        raise InputError(cause, "Add more, or give a --model that was fitted to others.")
    folds = split_by_event(entries, FOLDS)
    records, disturbances = gather(entries)
    jobs = []
    for fold in sorted(set(folds)):
        kept = [index for index, own in enumerate(folds) if own != fold]
        training = [entries[index] for index in kept], [records[index] for index in kept]
        jobs.append((*training, disturbances, folder / f"model-without-fold-{fold}.json"))
    return list(spread(_fit_and_save, jobs, "Fitting the folds"))


def _fit_and_save(job: tuple[list[Entry], list[Examples], Examples, Path]) -> Path:
    save_model(fit(*job[:3]), job[3])
    return job[3]


def run_trials(entries: list[Entry], models: Sequence[Path | None]) -> dict[str, list[Trial]]:
    """By building. `models` has each fold's."""
    folds = split_by_event(entries, FOLDS)
    jobs = [(entry, fold, models[fold]) for entry, fold in zip(entries, folds, strict=True)]
    results = spread(try_record, jobs, "Running the engine")
    return {building: [result[building] for result in results] for building in BUILDINGS}


def score(
    entries: list[Entry], models: Sequence[Path | None], data: Path, out: Path
) -> dict[str, Table]:
    """Writes each table to `out` as CSV, beside the plots. `data` is the catalog's folder."""
    from swaycast.hil.scoring.plots import draw_all

    trials = run_trials(entries, models)
    tables = report.tables(trials)
    cases = min(max(len(entries) // 10, 1), MOST_DISTURBANCES)
    for name, figures in (
        ("disturbances", false_alarms.without_earthquakes(data, cases, models[0])),
        ("earthquakes_amid_others", false_alarms.with_earthquakes(trials, models)),
    ):
        tables[name] = [{"case": case, **row} for case, row in figures.items()]
    for name, table in tables.items():
        _write_table(table, out / f"{name}.csv")
    draw_all(trials, out)
    return tables


def _write_table(table: Table, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(table[0] if table else ())
        writer.writerows([_cell(value) for value in row.values()] for row in table)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}"
    # A spreadsheet would run a name that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
