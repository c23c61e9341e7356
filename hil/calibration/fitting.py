"""From examples to a calibrated model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swaycast.hil.calibration.examples import Examples, TrainingSet
from swaycast.hil.calibration.training import Hyperparameters, average, train
from swaycast.hil.scoring.catalog import Entry, sequence_weights, split_by_sequence
from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.discrimination import features as discriminant
from swaycast.models.errors import InputError
from swaycast.models.forecast import model as source
from swaycast.models.forecast.model import CalibratedModel
from swaycast.models.mlp import Mlp
from swaycast.models.pwave import band_features
from swaycast.models.units import HOPS_PER_S

# The hyperparameters and weights were chosen by cross-validation, without the held-out fold.
MEMBERS = 5
"""Each is fitted without a fifth of the sequences, whose errors then give the spread."""
MEAN = Hyperparameters(32, 6000, decay=0.003, linear_decay=0.01, input_noise_std=0.2)
SPREAD = Hyperparameters(10, 1500, decay=0.1, linear_decay=1.0, input_noise_std=0.1)
DISCRIMINATOR = Hyperparameters(48, 14000, decay=0.0001, linear_decay=0.001, input_noise_std=0.05)
HEAVIEST_SEQUENCE = 30
"""In records."""
EVERYDAY_WEIGHT = 1.8
"""For the catalog of small earthquakes, which are most of what a site feels."""
VARIANT_WEIGHTS = {
    **{"plain": 1.5, "enlarged": 1.5, "smaller": 0.5, "much smaller": 0.5},
    **{"misdescribed": 0.7, "no vertical": 0.7, "disturbed": 0.7, "coda": 0.7},
    **{"much enlarged": 0.7, "lossy": 0.7},
}
GREAT_MAGNITUDES, GREAT_WINDOWS_S, GREAT_WEIGHT = (6.8, 7.8), (3, 7), 3.0
"""Great earthquakes are few, and would be taken for smaller ones even once their growth shows. So
their later examples gain up to this much weight, across these two ranges."""
REAL_SHARE = 0.15
"""Of the discriminator's examples of each class, by weight."""
URGENT_WEIGHT, STRONG_M_S2 = 2.5, 0.006
"""Alarms hang on the first second and on strong signals, so examples of each weigh more."""
PRIOR_BANDWIDTH = 0.35
"""Of the kernel that smooths the catalog's density, in log₁₀."""
PRIOR_FLOOR = 0.01
"""Added to that density, so that sizes which the catalog lacks gain no great weight."""
FULL_EFFORT_RECORDS = 300
"""A smaller catalog gets fewer steps."""
RESTLESS_B_VALUE = 0.4
"""A coda or a swaying building hides the long periods that show an earthquake's size. A catalog of
strong records would then suggest a large one, so small ones are weighted up by this slope."""
SPREAD_MARGIN = 1.05
"""The spread is fitted with outliers capped, and so is too narrow for new earthquakes."""
PASSED_WEIGHT = 0.1
"""How much an error counts while both it and the truth stay below the peak so far."""


def fit(training: TrainingSet) -> CalibratedModel:
    usable = [(entry, own) for entry, own in training.records if own.features]
    entries, records = [entry for entry, _ in usable], [own for _, own in usable]
    if (count := len({entry.sequence for entry in entries})) < 2:
        cause = f"only {count} sequences of earthquakes can be picked and used for a fit"
        raise InputError(cause, "Give at least 2, and some dozens for a useful model.")
    effort = float(np.clip(len(entries) / FULL_EFFORT_RECORDS, 0.1, 1))
    for_mean, for_spread, for_discriminator = (
        replace(full, steps=round(full.steps * effort)) for full in (MEAN, SPREAD, DISCRIMINATOR)
    )
    examples, updates = Examples.joined(records), [len(own.features) for own in records]
    features = np.array(examples.features)
    weights = _weights(entries, updates, examples, features)
    groups = np.repeat(split_by_sequence(entries, MEMBERS), updates)
    mean, errors = _fit_mean(examples, weights, groups, for_mean)
    ln_std = _fit_spread(features, errors, weights, for_spread)
    regional, regional_spread = _fit_regional(entries, np.array(examples.whole))
    return CalibratedModel(
        fitted_to={
            "records": len(training.records),
            "events": sorted({entry.event for entry, _ in training.records}),
            "real_records": sorted({real.group for real, _ in training.real}),
            "magnitudes": [f(entry.magnitude for entry in entries) for f in (min, max)],
            "distances_km": [f(entry.distance_km for entry in entries) for f in (min, max)],
            "providers": sorted({entry.provider for entry in entries} - {""}),
        },
        mean=mean,
        ln_std=ln_std,
        factors=_factors(errors / np.exp(ln_std(features)), weights),
        earthquake_logit=_fit_discriminator(training, for_discriminator),
        regional=regional,
        regional_spread=regional_spread,
        ln_catalog_density=_catalog_density(examples, weights),
    )


def _weights(
    entries: Sequence[Entry], updates: list[int], examples: Examples, features: Floats
) -> Floats:
    by_catalog = [EVERYDAY_WEIGHT if entry.everyday else 1.0 for entry in entries]
    weights = np.repeat(sequence_weights(entries, HEAVIEST_SEQUENCE) * by_catalog, updates)
    weights *= [VARIANT_WEIGHTS.get(variant, 1.0) for variant in examples.variants]
    # Ages are drawn evenly in their logarithm, which would leave the later seconds too light.
    windows_s = 10 ** features[:, band_features.NAMES.index("window")]
    weights *= np.clip(windows_s, 1, 4) ** 0.8
    magnitudes = np.array(examples.targets)[:, source.MAGNITUDE] / source.MAGNITUDE_SCALE
    greatness = np.interp(magnitudes, GREAT_MAGNITUDES, (0, GREAT_WEIGHT))
    weights *= 1 + greatness * np.interp(windows_s, GREAT_WINDOWS_S, (0, 1))
    restless = np.isin(examples.variants, ("disturbed", "coda"))
    if restless.any():
        frequencies = 10 ** (-RESTLESS_B_VALUE * np.clip(magnitudes[restless], 4, 8))
        weights[restless] *= frequencies / np.average(frequencies, weights=weights[restless])
    return weights


def _catalog_density(examples: Examples, weights: Floats) -> Floats:
    """A kernel density estimate of the whole earthquake's spectrum, at each period."""
    peaks = np.maximum(np.array(examples.targets)[:, source.SPECTRUM], examples.so_far)[:, :-1]
    densities = [
        np.exp(-0.5 * ((source.PRIOR_LEVELS[:, None] - column) / PRIOR_BANDWIDTH) ** 2) @ weights
        for column in peaks.T
    ]
    return np.log(np.array(densities) / weights.sum() + PRIOR_FLOOR)


def _fit_mean(
    examples: Examples, weights: Floats, groups: Integers, recipe: Hyperparameters
) -> tuple[Mlp, Floats]:
    """The network, and its members' errors on the events that they did not see."""
    features, targets = np.array(examples.features), np.array(examples.targets)
    floors = np.full_like(targets, -np.inf)
    floors[:, source.SPECTRUM] = examples.so_far
    for table in (targets, floors):
        table[:, source.AMPLITUDES] -= features[:, [band_features.LEVEL]]

    def loss_gradient(outputs: Floats, rows: Integers) -> Floats:
        truth, floor = targets[rows], floors[rows]
        passed = (1 - PASSED_WEIGHT) * np.maximum(outputs - floor, 0) + PASSED_WEIGHT * (
            outputs - truth
        )
        return np.where(truth > floor, outputs - truth, passed)

    members, errors = [], np.empty_like(targets)
    for group in range(groups.max() + 1):
        unseen = groups == group
        members.append(
            train(features, weights * ~unseen, targets.mean(axis=0), loss_gradient, recipe, group)
        )
        errors[unseen] = members[-1](features[unseen]) - targets[unseen]
    return average(members), errors


def _fit_spread(features: Floats, errors: Floats, weights: Floats, recipe: Hyperparameters) -> Mlp:
    def loss_gradient(log_spreads: Floats, rows: Integers) -> Floats:
        """Of the normal likelihood, with the pull of a far outlier capped."""
        return np.asarray(1 - np.minimum(errors[rows] ** 2 * np.exp(-2 * log_spreads), 9))

    network = train(features, weights, np.log(errors.std(axis=0) + 0.01), loss_gradient, recipe, 0)
    return replace(network, bias=network.bias + np.log(SPREAD_MARGIN))


def _factors(standard_errors: Floats, weights: Floats) -> Floats:
    values, vectors = np.linalg.eigh(np.cov(standard_errors.T, aweights=weights))
    factors = (vectors * np.sqrt(np.abs(values)))[:, : -source.FACTORS - 1 : -1]
    return np.asarray(factors / np.linalg.norm(factors, axis=1, keepdims=True))


def _fit_discriminator(training: TrainingSet, recipe: Hyperparameters) -> Mlp:
    """Logistic, with earthquakes and disturbances weighing the same in all."""
    entries, records = zip(*training.records, strict=True)
    by_record = sequence_weights(entries, HEAVIEST_SEQUENCE)
    rows, weights = [], []
    for kind in ("earthquakes", "disturbances"):
        made = [getattr(own, kind) for own in (*records, training.disturbances)]
        real = [getattr(own, kind) for _, own in training.real]
        rows.append([row for part in made + real for row in part])
        weights.append(
            np.r_[
                _shares(made, np.r_[by_record, 1.0]) * (1 - REAL_SHARE),
                # A long, busy record counts for more than a short one, but not in proportion.
                _shares(real, np.array([max(len(part), 30) ** -0.5 for part in real])) * REAL_SHARE,
            ]
        )
    discriminants = np.array(rows[0] + rows[1])
    labels = (np.arange(len(discriminants)) < len(rows[0]))[:, None]
    balanced = np.concatenate([own / own.sum() for own in weights])
    age, level = (discriminants[:, discriminant.NAMES.index(name)] for name in ("age", "level"))
    for urgent in (10**age <= HOPS_PER_S + 0.5, 100**level > STRONG_M_S2):
        balanced[urgent] *= URGENT_WEIGHT

    def loss_gradient(logits: Floats, rows: Integers) -> Floats:
        return np.asarray(0.5 + 0.5 * np.tanh(logits / 2) - labels[rows])

    start = np.zeros(1)
    return average(
        [train(discriminants, balanced, start, loss_gradient, recipe, seed) for seed in range(3)]
    )


def _shares(parts: Sequence[list[Floats]], weights: Floats) -> Floats:
    """Each row's share of the whole, given a weight for the rows of each part."""
    each = np.repeat(weights, np.array([len(part) for part in parts], dtype=int))
    return each / max(each.sum(), 1e-30)


def _fit_regional(entries: Sequence[Entry], targets: Floats) -> tuple[Floats, Floats]:
    magnitudes, distances_km, weights = np.array(
        [(entry.magnitude, entry.distance_km, entry.weight) for entry in entries]
    ).T
    terms, root = source.regional_terms(magnitudes, distances_km).T, np.sqrt(weights)[:, None]
    coefficients = np.linalg.lstsq(terms * root, targets * root)[0]
    errors = terms @ coefficients - targets
    return coefficients.T, np.sqrt(np.average(errors**2, axis=0, weights=weights))
