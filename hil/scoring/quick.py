"""A quick cross-validation on cached features, for choosing among models.

The forecast spectrum at the building's period stands in for the simulations. The discriminator is
left out, and the sway so far is the true one. Published figures come from the engine instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swaycast.agent.engine.methods import is_scheduled
from swaycast.agent.site.structure import building_model
from swaycast.hil.calibration.examples import EARLIEST_PICK_S
from swaycast.hil.calibration.recording import Recording
from swaycast.hil.calibration.ruptures import QUIET_S
from swaycast.hil.physics.building import shake
from swaycast.hil.physics.sensor import with_gravity_and_noise
from swaycast.hil.scoring import metrics, standard
from swaycast.hil.scoring.catalog import P_TIME_S, Entry
from swaycast.hil.scoring.in_service import Outcomes, needless_figures
from swaycast.hil.scoring.service_trials import (
    HAZARD_SLOPE,
    PROBABILITIES,
    Crossings,
    thresholds_m,
)
from swaycast.hil.scoring.standard import BUILDINGS, ROOF, standard_site
from swaycast.kernels.arrays import Floats
from swaycast.models.forecast.model import CalibratedModel
from swaycast.models.forecast.prior import SitePrior
from swaycast.models.pwave.band_features import NAMES
from swaycast.models.units import HOP, HOP_S, RATE_HZ

SKIPPED_S = P_TIME_S - QUIET_S
TIMES_S = (3, 10)


@dataclass(frozen=True)
class Features(Crossings):
    """One record under one building. The last three have an item for each update."""

    peak_m: float
    is_standard: bool
    """Whether it counts towards the standard test's errors."""
    time_s: Floats
    so_far_m: Floats
    rows: Floats


def measure_features(entry: Entry) -> dict[str, Features]:
    """By building."""
    ground, found = entry.ground_m_s2(), {}
    for name, (storeys, _, _) in BUILDINGS.items():
        building, random = standard_site(name).building, np.random.default_rng(entry.seed)
        shaking = shake(building, ground, RATE_HZ, storeys)
        roof = shaking.sensor_m_s2[SKIPPED_S * RATE_HZ : standard.useful_samples(shaking)]
        samples = with_gravity_and_noise(roof, standard.NOISE_M_S2, random)
        hops, rows = _updates(recording := Recording(building, storeys, samples))
        so_far_m = np.maximum.accumulate(shaking.size(ROOF))[SKIPPED_S * RATE_HZ :]
        is_felt = shaking.peak("pga_m_s2") >= standard.SMALLEST_PGA_M_S2
        found[name] = Features(
            **vars(Crossings.of(entry, name, shaking)),
            peak_m=shaking.peak(ROOF),
            is_standard=is_felt and not entry.everyday,
            time_s=SKIPPED_S + np.array(hops) * HOP_S,
            so_far_m=so_far_m[np.array(hops, dtype=int) * HOP - recording.lag],
            rows=np.array(rows),
        )
    return found


def _updates(recording: Recording) -> tuple[list[int], list[Floats]]:
    pick = recording.first_pick(EARLIEST_PICK_S)
    if pick is None:
        return [], []
    later = range(pick.hops, len(recording.powers))
    hops = [count for count in later if is_scheduled(count + -pick.onset // HOP)]
    return hops, [recording.band_features(pick, count) for count in hops]


def figures(
    building: str, records: Sequence[Features], models: Sequence[CalibratedModel]
) -> metrics.Figures:
    """`models` has each record's."""
    pairs = zip(records, models, strict=True)
    alarm_s, errors = zip(*(_forecast(building, *pair) for pair in pairs), strict=True)
    row = needless_figures(Outcomes.of(records, alarm_s), records)
    weights = np.array([own.entry.weight * own.is_standard for own in records])
    for at_s, column in zip(TIMES_S, np.transpose(errors), strict=True):
        known = np.isfinite(column)
        found = metrics.error_figures(column[known], weights[known])
        row |= {f"{key}_{at_s}_s": value for key, value in found.items()}
    return row


def _forecast(building: str, record: Features, model: CalibratedModel) -> tuple[Floats, Floats]:
    """The alarms' times under the site's prior, and the log₁₀ errors at TIMES_S without it."""
    from scipy.special import ndtr

    levels = np.log10(thresholds_m(building))
    if not len(record.rows):
        return np.full((len(levels), len(PROBABILITIES)), np.inf), np.full(len(TIMES_S), np.nan)
    frame = building_model(standard_site(building).building).north
    prior, per_m = SitePrior(model, frame.period_s, HAZARD_SLOPE), frame.pseudo_acceleration_per_m
    means, spreads = (prior.at_period(part.T) for part in model.estimate(record.rows))
    medians, sds = np.transpose(list(map(prior.posterior, means, spreads, record.so_far_m * per_m)))
    chances = ndtr((medians - np.log10(per_m) - levels[:, None]) / sds)
    is_raised = chances[:, None] >= np.array(PROBABILITIES)[:, None]
    is_raised &= 10 ** record.rows[:, NAMES.index("window")] >= model.shortest_window_s - 1e-9
    errors = np.log10(np.maximum(10**means / per_m, record.so_far_m) / record.peak_m)
    counts = record.time_s.searchsorted(P_TIME_S + np.array(TIMES_S) + standard.GRACE_S)
    return np.where(is_raised, record.time_s, np.inf).min(axis=2), np.r_[np.nan, errors][counts]
