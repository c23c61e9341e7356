"""The in-service test's tables."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from swaycast.hil.scoring import in_service, metrics
from swaycast.hil.scoring.catalog import HELD_OUT_FOLD, sequence_weights
from swaycast.hil.scoring.in_service import RECALLS, engine_outcomes, rates, switch_outcomes
from swaycast.hil.scoring.metrics import Figures, Table
from swaycast.hil.scoring.service_trials import PROBABILITIES, ServiceTrial
from swaycast.hil.scoring.standard import BUILDINGS
from swaycast.kernels.arrays import Floats

ByBuilding = dict[str, list[ServiceTrial]]


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _rows(trials: Sequence[ServiceTrial], trial_rates: Floats, resample: bool) -> Iterator[Figures]:
    """A recall that is never reached has no figure."""
    methods = {"swaycast": [engine_outcomes(trials)], "switch": switch_outcomes(trials)}
    resampled = in_service.resampled_rates(trials) if resample else []
    for recall in RECALLS:
        for method, candidates in methods.items():
            needless, large_recall = in_service.best(candidates, trial_rates, recall)
            row = {"timely_recall": recall, "method": method, "needless": _number(needless)}
            if resample:
                draws = [in_service.best(candidates, own, recall)[0] for own in resampled]
                low, high = np.quantile(draws, [0.05, 0.95], method="nearest")
                row |= {"p05": _number(low), "p95": _number(high)}
            yield row | {"large_recall": _number(large_recall)}


def headline(by_building: ByBuilding) -> Table:
    return [
        {"building": building, **row}
        for building, trials in by_building.items()
        for row in _rows(trials, rates(trials), resample=True)
    ]


def subsets(by_building: ByBuilding, cross_validated: bool) -> Table:
    table = []
    for building, trials in by_building.items():
        weights = np.array([trial.entry.weight for trial in trials])
        held_out = np.array([trial.fold == HELD_OUT_FOLD for trial in trials])
        causal = [trial.entry.processing in ("raw", "causal") for trial in trials]
        choices = {
            "held-out fold": weights * held_out * cross_validated,
            "tuning folds": weights * ~held_out * cross_validated,
            "raw and causal": weights * causal,
            "weighed by sequence": sequence_weights([trial.entry for trial in trials]),
        }
        table += [
            {"building": building, "subset": name, "records": int(np.count_nonzero(own)), **row}
            for name, own in choices.items()
            if own.any()
            for row in _rows(trials, rates(trials, own), resample=False)
        ]
    return table


def settings(trials: Sequence[ServiceTrial]) -> Table:
    """For each `probability`: its point on the curve, and whether its alarms state the truth."""
    trial_rates = rates(trials)
    curve = engine_outcomes(trials).curve(trial_rates)
    crossing_s = np.array([trial.crossing_s for trial in trials])
    table = []
    for column, probability in enumerate(PROBABILITIES):
        alarm_s = np.array([trial.alarm_s[:, column] for trial in trials])
        stated = np.array([trial.stated[:, column] for trial in trials])
        raised, early, crossed = np.isfinite(alarm_s), alarm_s < crossing_s, np.isfinite(crossing_s)
        leads_s = np.subtract(
            crossing_s, alarm_s, out=np.zeros_like(alarm_s), where=early & crossed
        )
        table.append(
            {
                "probability": probability,
                "timely_recall": float(curve.timely_recall[column]),
                "needless": float(curve.needless[column]),
                "large_recall": float(curve.large_recall[column]),
                "median_lead_s": metrics.weighted_median(leads_s[crossed], trial_rates[crossed]),
                "stated": metrics.weighted_mean(stated[raised], trial_rates[raised]),
                "came_true": metrics.weighted_mean(crossed[raised], trial_rates[raised]),
                # A harsher view: it drops true alarms that came late, and keeps every false one.
                "stated_early": metrics.weighted_mean(stated[early], trial_rates[early]),
                "came_true_early": metrics.weighted_mean(crossed[early], trial_rates[early]),
            }
        )
    return table


def condition_row(trials: Sequence[ServiceTrial], probability: float) -> Figures:
    """At one `probability`, and then along the curve beside the switch."""
    table = settings(trials)
    row: Figures = {"probability": probability}
    for key in ("timely_recall", "needless", "median_lead_s"):
        row[key] = float(np.interp(probability, PROBABILITIES, [own[key] or 0 for own in table]))
    known = [(t.error_at_3_s, t.entry.weight) for t in trials if t.error_at_3_s is not None]
    errors, weights = np.reshape(known, (-1, 2)).T
    row |= {
        "records_at_3_s": len(known),
        "rms_at_3_s": metrics.error_figures(errors, weights)["rms"],
    }
    for point in _rows(trials, rates(trials), resample=False):
        row[f"{point['method']}_at_{point['timely_recall']:.2f}"] = point["needless"]
    return row


def expectations(by_building: ByBuilding) -> dict[str, Any]:
    """What `setup` tells an installer; see agent/site/in_service.py."""
    curves, probabilities = [], []
    for building, trials in by_building.items():
        curve = engine_outcomes(trials).curve(rates(trials))
        probabilities.append(np.interp(-RECALLS[-1], -curve.timely_recall, PROBABILITIES))
        curves.append(
            {
                "storeys": BUILDINGS[building][0],
                "probability": PROBABILITIES,
                "timely_recall": curve.timely_recall.round(3).tolist(),
                "needless_per_crossing": curve.needless.round(3).tolist(),
            }
        )
    timely = math.floor(100 * min(probabilities, default=PROBABILITIES[0]) + 1e-9) / 100
    return {"timely_probability": timely, "curves": curves}
