"""The in-service test's figures: trials weighed by how often such shaking comes at a real site.

A trial falls in the bin j = ⌊log₂(true peak ÷ threshold)⌋, which comes 2⁻ʲ ÷ 2 times for each
crossing. The highest bin stands for all above it too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from swaycast.hil.scoring.metrics import TIMELY_S, Figures
from swaycast.hil.scoring.service_trials import HIGHEST_BIN, LOWEST_BIN, Crossings, ServiceTrial
from swaycast.kernels.arrays import Floats

RECALLS = (0.70, 0.85)
NEEDLESS_UP_TO_BIN = -2
"""An alarm in the bin between is a near miss, and is not counted."""
RESAMPLINGS = 300


def rates(trials: Sequence[Crossings], weights: Floats | None = None) -> Floats:
    """How often each trial and threshold comes, for each crossing. `weights` are the records'."""
    if weights is None:
        weights = np.array([trial.entry.weight for trial in trials])
    bins = np.array([trial.bins for trial in trials])
    table = np.zeros(bins.shape)
    for j in range(LOWEST_BIN, HIGHEST_BIN + 1):
        inside = (bins == j) * weights[:, None]
        table += inside / max(inside.sum(), 1e-30) * 2.0**-j / (1 if j == HIGHEST_BIN else 2)
    return table


def resampled_rates(trials: Sequence[ServiceTrial]) -> list[Floats]:
    """With the earthquakes drawn again, with replacement."""
    events, index = np.unique([trial.entry.event for trial in trials], return_inverse=True)
    chances = np.full(len(events), 1 / len(events))
    counts = np.random.default_rng(0).multinomial(len(events), chances, RESAMPLINGS)
    return [rates(trials, row[index] * [t.entry.weight for t in trials]) for row in counts]


@dataclass(frozen=True)
class Curve:
    """Each has an item for each setting."""

    timely_recall: Floats
    needless: Floats
    """For each crossing."""
    large_recall: Floats
    """Timely recall of crossings by four times the threshold or more."""

    def at(self, recall: float) -> tuple[float, float]:
        """The needless alarms and large recall there; infinite and NaN if it is never reached.

        Between two settings the curve is straight. A setting with more recall serves too.
        """
        points = np.column_stack((self.needless, self.large_recall))
        excess = self.timely_recall - recall
        between = np.flatnonzero(excess[:-1] * excess[1:] < 0)
        part = (excess[between] / (excess[between] - excess[between + 1]))[:, None]
        joined = points[between] * (1 - part) + points[between + 1] * part
        candidates = np.vstack((joined, points[excess >= 0], [np.inf, np.nan]))
        needless, large_recall = candidates[candidates[:, 0].argmin()]
        return float(needless), float(large_recall)


@dataclass(frozen=True)
class Outcomes:
    """Each has a row for each trial and threshold, and a column for each setting."""

    timely: Floats
    needless: Floats
    large: Floats
    """One column: whether the row is in the highest bin."""

    @classmethod
    def of(cls, trials: Sequence[Crossings], alarm_s: Sequence[Floats]) -> Self:
        """`alarm_s` has, for each trial, a row for each threshold."""
        times_s, bins = np.concatenate(alarm_s), np.concatenate([t.bins for t in trials])[:, None]
        latest_s = np.concatenate([t.crossing_s for t in trials])[:, None] - TIMELY_S + 1e-6
        timely = (bins >= 0) & (times_s <= latest_s)
        needless = (bins <= NEEDLESS_UP_TO_BIN) & np.isfinite(times_s)
        large = bins[:, 0] == HIGHEST_BIN
        return cls(timely.astype(float), needless.astype(float), large.astype(float))

    def curve(self, trial_rates: Floats) -> Curve:
        flat = trial_rates.ravel()
        large = flat * self.large / max(float(flat @ self.large), 1e-30)
        return Curve(flat @ self.timely, flat @ self.needless, large @ self.timely)


def needless_figures(outcomes: Outcomes, trials: Sequence[Crossings]) -> Figures:
    """At each of RECALLS that is reached."""
    curve = outcomes.curve(rates(trials))
    needless = {recall: curve.at(recall)[0] for recall in RECALLS}
    return {f"at_{recall:.2f}": n if np.isfinite(n) else None for recall, n in needless.items()}


def engine_outcomes(trials: Sequence[ServiceTrial]) -> Outcomes:
    return Outcomes.of(trials, [trial.alarm_s for trial in trials])


def switch_outcomes(trials: Sequence[ServiceTrial]) -> list[Outcomes]:
    switches = range(trials[0].switch_s.shape[1])
    return [Outcomes.of(trials, [t.switch_s[:, switch] for t in trials]) for switch in switches]


def best(candidates: Sequence[Outcomes], trial_rates: Floats, recall: float) -> tuple[float, float]:
    """The point of whichever has the fewest needless alarms at that recall."""
    return min(outcomes.curve(trial_rates).at(recall) for outcomes in candidates)
