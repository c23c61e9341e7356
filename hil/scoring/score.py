"""Running the tests of accuracy, never with a model that has seen the earthquake."""

import csv
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from swaycast.agent.site.model_file import load_model, save_model
from swaycast.hil.cache import Cached
from swaycast.hil.calibration.examples import SOURCES, TrainingSet, gather
from swaycast.hil.calibration.fitting import fit
from swaycast.hil.parallel import spread
from swaycast.hil.real_records import RealRecord, split_by_group
from swaycast.hil.scoring import conditions, false_alarms, quick, report, service_report
from swaycast.hil.scoring.catalog import FOLDS, Entry, split_by_sequence
from swaycast.hil.scoring.metrics import Table
from swaycast.hil.scoring.real_structures import real_record_table
from swaycast.hil.scoring.service_trials import try_in_service
from swaycast.hil.scoring.standard import BUILDINGS, try_record
from swaycast.hil.scoring.sweep import sweep
from swaycast.models.errors import InputError

FEWEST_SEQUENCES = 3
MOST_DISTURBANCES = 20
"""Of each kind, on each building."""
COMPARED_RECORDS = 4
"""Of each earthquake, where sites or sensors are compared."""
ENGINE_SOURCES = (
    *("kernels", "models", "agent.engine", "agent.site", "agent.records", "agent.tools.replay"),
    *("hil.physics", "hil.scoring.catalog", "hil.scoring.standard", "hil.scoring.service_trials"),
)
FEATURE_SOURCES = (
    *SOURCES,
    *("agent.engine.methods", "hil.scoring.quick", "hil.scoring.service_trials"),
    "hil.scoring.standard",
)

Tables = dict[str, Table]


def fit_folds(
    entries: list[Entry], real: list[RealRecord], folder: Path, cache: Path | None
) -> list[Path | None]:
    """For each fold, the file of a model fitted to the other folds."""
    if (count := len({entry.sequence for entry in entries})) < FEWEST_SEQUENCES:
        cause = f"cross-validation needs {FEWEST_SEQUENCES} unrelated earthquakes, not {count}"
        raise InputError(cause, "Add more, or give a --model that was fitted to others.")
    folds = split_by_sequence(entries, FOLDS)
    real_folds = split_by_group(real, max(folds) + 1)
    whole = gather(entries, real, cache)
    jobs = [
        (
            TrainingSet(
                [pair for pair, own in zip(whole.records, folds, strict=True) if own != fold],
                [pair for pair, own in zip(whole.real, real_folds, strict=True) if own != fold],
                whole.disturbances,
            ),
            folder / f"model-without-fold-{fold}.json",
        )
        for fold in range(max(folds) + 1)
    ]
    return list(spread(_fit_and_save, jobs, "Fitting the folds"))


def _fit_and_save(job: tuple[TrainingSet, Path]) -> Path:
    save_model(fit(job[0]), job[1])
    return job[1]


@dataclass(frozen=True)
class Scoring:
    """Each part gives its tables, and draws its plots in `out`."""

    entries: list[Entry]
    real: list[RealRecord]
    models: Sequence[Path | None]
    """Each fold's."""
    out: Path
    cache: Path | None
    most_records: int | None = None
    """Of each earthquake that go through the engine."""

    def run(self, parts: Sequence[str]) -> Tables:
        """Writes each table as CSV."""
        tables: Tables = {}
        for part in parts:
            for name, table in getattr(self, part.replace("-", "_"))().items():
                _write_table(table, self.out / f"{name}.csv")
                tables[name] = table
        return tables

    def in_service(self) -> Tables:
        from swaycast.hil.scoring.service_plot import draw_in_service

        if not self._known:
            return {}
        draw_in_service(self._known, self.out / "in_service.png")
        (self.out / "in_service.json").write_text(json.dumps(self._expectations) + "\n")
        return {
            "in_service": service_report.headline(self._known),
            "in_service_subsets": service_report.subsets(self._known, len(set(self.models)) > 1),
            "in_service_settings": _by_building(service_report.settings, self._known),
            "alarm_rules": _by_building(sweep, self._known),
        }

    def standard(self) -> Tables:
        from swaycast.hil.scoring.plots import draw_all

        trials = self._trials(self.most_records, try_record, "The standard test")
        main = {building: report.without_everyday(own) for building, own in trials.items()}
        draw_all(main, self.out)
        amid = false_alarms.with_earthquakes(main, self.models)
        return report.tables(trials) | {"earthquakes_amid_others": _cases(amid)}

    def discrimination(self) -> Tables:
        cases = min(max(len(self.entries) // 10, 1), MOST_DISTURBANCES)
        return {
            "disturbances": _cases(false_alarms.without_earthquakes(cases, self.models[0])),
            "real_records": real_record_table(self.real, self.models),
        }

    def quick(self) -> Tables:
        work = Cached(quick.measure_features, self.cache, FEATURE_SOURCES)
        records = spread(work, self.entries, "Features")
        by_fold = [load_model(path) for path in self.models]
        models = [by_fold[fold] for fold in split_by_sequence(self.entries, FOLDS)]
        table = [
            {"building": name, **quick.figures(name, [own[name] for own in records], models)}
            for name in BUILDINGS
        ]
        return {"quick": table}

    def sites(self) -> Tables:
        return {"sites": self._under(conditions.SITES)}

    def sensors(self) -> Tables:
        return {"sensors": self._under(conditions.SENSORS)}

    @cached_property
    def _known(self) -> service_report.ByBuilding:
        return self._trials(
            self.most_records, try_in_service, "The in-service test", conditions.KNOWN
        )

    @cached_property
    def _expectations(self) -> dict[str, Any]:
        return service_report.expectations(self._known)

    def _under(self, others: Sequence[conditions.Condition]) -> Table:
        """On the mid building and a sample of the records, to save time."""
        probability = self._expectations["timely_probability"]
        most = min(self.most_records or COMPARED_RECORDS, COMPARED_RECORDS)
        known = _reweighed(self._known.get("mid", []), _sample(self.entries, most))
        runs = {conditions.KNOWN.name: known} | {
            own.name: self._trials(most, try_in_service, own.name, own).get("mid", [])
            for own in others
        }
        return [
            {"condition": name, **service_report.condition_row(trials, probability)}
            for name, trials in runs.items()
            if trials
        ]

    def _trials(
        self, most: int | None, work: Callable[[Any], Any], label: str, *more: object
    ) -> dict[str, list[Any]]:
        """By building."""
        folds = split_by_sequence(self.entries, FOLDS)
        weights = _sample(self.entries, most)
        pairs = zip(self.entries, folds, strict=True)
        jobs = [
            (entry, fold, self.models[fold], *more)
            for entry, fold in pairs
            if entry.path in weights
        ]
        results = spread(Cached(work, self.cache, ENGINE_SOURCES), jobs, label)
        trials = {name: [own[name] for own in results if name in own] for name in BUILDINGS}
        return {building: _reweighed(own, weights) for building, own in trials.items() if own}


def _sample(entries: Sequence[Entry], most: int | None) -> dict[Path, float]:
    """Up to `most` random records of each earthquake, with weights that keep its total."""
    events: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.seed):
        events.setdefault(entry.event, []).append(entry)
    return {
        entry.path: entry.weight * len(own) / len(own[:most])
        for own in events.values()
        for entry in own[:most]
    }


def _reweighed(trials: Sequence[Any], weights: dict[Path, float]) -> list[Any]:
    return [
        replace(trial, entry=replace(trial.entry, weight=weight))
        for trial in trials
        if (weight := weights.get(trial.entry.path))
    ]


def _by_building(make: Callable[[Any], Table], trials: service_report.ByBuilding) -> Table:
    return [{"building": building, **row} for building, own in trials.items() for row in make(own)]


def _cases(figures: dict[str, dict[str, Any]]) -> Table:
    return [{"case": case, **row} for case, row in figures.items()]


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
