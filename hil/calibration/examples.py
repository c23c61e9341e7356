"""Examples to learn from, made by the engine's own filters and features."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Self

import numpy as np

from swaycast.hil.cache import Cached
from swaycast.hil.calibration import ruptures
from swaycast.hil.calibration.augmentation import random_augmentation
from swaycast.hil.calibration.interference import (
    EARLIEST_S,
    INTERRUPTIONS,
    LASTING,
    dominance,
    interference,
    losses,
)
from swaycast.hil.calibration.recording import Recording
from swaycast.hil.calibration.ruptures import QUIET_S, Motion
from swaycast.hil.calibration.targets import Targets
from swaycast.hil.disturbances.kinds import KINDS, disturbance
from swaycast.hil.parallel import spread
from swaycast.hil.real_records import RealRecord
from swaycast.hil.scoring.catalog import P_TIME_S, Entry
from swaycast.kernels.arrays import Floats
from swaycast.models.signal.resampler import resample_record
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

RESCALINGS = {"much smaller": (2, 3), "smaller": (4, 5), "larger": (5, 4), "much larger": (3, 2)}
MAGNITUDE_GAINS = {"enlarged": (0.5, 1.2), "much enlarged": (1.2, 1.9)}
VARIANTS = (
    *("plain", "plain", *RESCALINGS, "enlarged", *MAGNITUDE_GAINS, "misdescribed", "no vertical"),
    *("disturbed", "coda", "lossy", *INTERRUPTIONS),
)
"""Each record is shown once in each of these ways."""
EARLIEST_PICK_S = QUIET_S - 1.5
UPDATES, AGES_S = 20, (0.2, 40.0)
FAINTEST_PGA_M_S2 = 0.002
DISTURBANCES_OF_A_KIND = 900
DISTURBANCE_S = 14
REAL_PICKS = 40
"""At most, from one showing of a record without an earthquake."""
SOURCES = (
    *("kernels", "models.signal", "models.structure", "models.pwave", "models.discrimination"),
    *("hil.physics", "hil.disturbances", "hil.scoring.catalog", "hil.real_records"),
    *(f"hil.calibration.{name}" for name in ("augmentation", "examples", "interference")),
    *(f"hil.calibration.{name}" for name in ("recording", "ruptures", "targets")),
)
"""The code on which the examples depend."""


@dataclass
class Examples:
    """The first four lists have an item for each update of a forecast."""

    features: list[Floats] = field(default_factory=list)
    targets: list[Floats] = field(default_factory=list)
    so_far: list[Floats] = field(default_factory=list)
    variants: list[str] = field(default_factory=list)
    whole: list[Floats] = field(default_factory=list)
    """The record's own targets before anything has arrived."""
    earthquakes: list[Floats] = field(default_factory=list)
    disturbances: list[Floats] = field(default_factory=list)
    """The discriminant features of each."""

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*([row for part in parts for row in getattr(part, f.name)] for f in fields(cls)))


@dataclass(frozen=True)
class TrainingSet:
    records: list[tuple[Entry, Examples]]
    real: list[tuple[RealRecord, Examples]]
    disturbances: Examples


def gather(entries: Sequence[Entry], real: Sequence[RealRecord], cache: Path | None) -> TrainingSet:
    """Few records need few synthetic disturbances."""
    batches = int(np.clip(len(entries) // 5, 1, DISTURBANCES_OF_A_KIND // 10))
    jobs = [(kind, batch) for kind in KINDS for batch in range(batches)]
    records = spread(Cached(from_record, cache, SOURCES), entries, "Earthquakes")
    others = spread(Cached(from_real_record, cache, SOURCES), real, "Real structures and noise")
    synthetic = spread(Cached(from_disturbances, cache, SOURCES), jobs, "Disturbances")
    return TrainingSet(
        list(zip(entries, records, strict=True)),
        list(zip(real, others, strict=True)),
        Examples.joined(synthetic),
    )


def from_record(entry: Entry) -> Examples:
    random, examples = np.random.default_rng([entry.seed, 1]), Examples()
    ground_m_s2 = entry.ground_m_s2()[(P_TIME_S - QUIET_S) * RATE_HZ :]
    recorded = Motion(ground_m_s2, entry.magnitude, entry.distance_km)
    examples.whole.append(Targets(recorded).after(QUIET_S * HOPS_PER_S))
    for variant in VARIANTS if np.abs(ground_m_s2).max() >= FAINTEST_PGA_M_S2 else ():
        motion: Motion | None = recorded
        if variant in RESCALINGS:
            motion = ruptures.rescaled(recorded, *RESCALINGS[variant])
        elif variant in MAGNITUDE_GAINS:
            motion = ruptures.enlarged(recorded, random.uniform(*MAGNITUDE_GAINS[variant]), random)
        if motion:
            _show(ruptures.turned(motion, random.uniform(0, np.pi)), variant, random, examples)
    return examples


def _show(motion: Motion, variant: str, random: np.random.Generator, examples: Examples) -> None:
    has_vertical = variant != "no vertical"
    misdescribed = variant == "misdescribed" or (not has_vertical and random.random() < 0.5)
    setup, targets = random_augmentation(random, misdescribed, has_vertical), Targets(motion)
    length_s = np.clip(targets.last_peak_s + 8, QUIET_S + 14, QUIET_S + AGES_S[1])
    signal = setup.sensed(motion.ground_m_s2[: round(length_s * RATE_HZ)])
    other = interference(variant, setup, len(signal), random)
    lost = losses(len(signal), random) if variant == "lossy" else None
    recording = setup.recording(signal + other, random, lost)
    # An earthquake that comes during a disturbance is part of that disturbance's event.
    pick = recording.first_pick(EARLIEST_S if variant == "preceded" else EARLIEST_PICK_S)
    if pick is None:
        return
    clear, swamped = np.ones(len(recording.powers) + 1, bool), np.zeros(0, bool)
    if other.any():
        clear, swamped = dominance(variant, signal, other)
    # A rare kind of sensor would otherwise be rare among the discriminator's examples too.
    classified = 1 if misdescribed or not has_vertical or other.any() or lost is not None else 0.35
    waited_s = QUIET_S - pick.onset / RATE_HZ
    for hops in recording.updates(pick, UPDATES, (max(waited_s, AGES_S[0]), AGES_S[1]), random):
        if hops <= QUIET_S * HOPS_PER_S or hops > len(clear):
            continue
        if clear[hops - 1]:
            if random.random() < classified:
                examples.earthquakes.append(recording.discriminant_features(pick, hops))
            if variant not in INTERRUPTIONS:
                examples.features.append(recording.band_features(pick, hops))
                examples.targets.append(targets.after(hops, recording.lag // HOP))
                examples.so_far.append(targets.before(hops - recording.lag // HOP))
                examples.variants.append(variant)
        elif swamped[hops - 1]:
            examples.disturbances.append(recording.discriminant_features(pick, hops))


def from_disturbances(job: tuple[str, int]) -> Examples:
    kind, batch = job
    random, examples = np.random.default_rng([list(KINDS).index(kind), batch, 2]), Examples()
    for _ in range(10):
        setup = random_augmentation(random, random.random() < 0.25, random.random() < 0.85)
        # One that lasts is picked again and again, against a background that it has raised.
        skipped_s = random.uniform(2, 12) * (kind in LASTING and random.random() < 0.4)
        length_s = DISTURBANCE_S + skipped_s
        signal = disturbance(kind, setup.host, length_s, random)
        if random.random() < 0.15:
            signal = signal + disturbance(random.choice(list(KINDS)), setup.host, length_s, random)
        signal = np.pad(signal, ((QUIET_S * RATE_HZ, 0), (0, 0)))
        lost = losses(len(signal), random) if random.random() < 0.12 else None
        recording = setup.recording(signal, random, lost)
        earliest_s = QUIET_S + skipped_s if skipped_s else EARLIEST_PICK_S
        examples.disturbances += _classified(recording, earliest_s, DISTURBANCE_S, 1, random)
    return examples


def from_real_record(real: RealRecord) -> Examples:
    """As its own structure's roof if it has one, and as that of others, rightly or not."""
    random = np.random.default_rng([zlib.crc32(real.path.name.encode()), 3])
    record, rows = real.record(), []
    samples = resample_record(record.acceleration_m_s2, record.rate_hz)
    if real.is_earthquake:
        sizes = np.nan_to_num(np.abs(samples - np.nanmedian(samples, axis=0))).max(axis=1)
        peak = int(sizes.argmax())
        if sizes[peak] < 0.02:
            return Examples()
        samples = samples[max(peak - 45 * RATE_HZ, 0) : peak + 15 * RATE_HZ]
    for showing in range(6 if real.building else 3 if real.is_earthquake else 2):
        setup = random_augmentation(random)
        if real.building and showing < 3:
            setup = replace(setup, building=real.building, floor=real.building.storeys)
        shown = samples[: 1200 * RATE_HZ] * random.lognormal(0, 0.5)
        shown[:, 0] *= showing != 1 or random.random() < 0.6
        if showing % 3 == 2:
            shown = ruptures.turned(Motion(shown, 0, 0), random.uniform(0, np.pi)).ground_m_s2
        recording = Recording(setup.building, setup.floor, shown)
        if real.is_earthquake:
            rows += _classified(recording, 5, 30, 3, random, weakest=0.01)
        else:
            rows += _classified(recording, 5, 6, REAL_PICKS, random)
    return Examples(earthquakes=rows) if real.is_earthquake else Examples(disturbances=rows)


def _classified(
    recording: Recording,
    earliest_s: float,
    oldest_s: float,
    most_picks: int,
    random: np.random.Generator,
    weakest: float = 0.0,
) -> list[Floats]:
    """Discriminant features after some picks.

    With `weakest`, only where the last second has that share of the record's strongest power.
    """
    picks = (pick for pick in recording.picks() if pick.hops >= earliest_s * HOPS_PER_S)
    chosen = [next(picks, None)] if most_picks == 1 else list(picks)
    powers = np.convolve(recording.powers[:, :, 3:].sum(axis=(1, 2)), np.ones(HOPS_PER_S))
    return [
        recording.discriminant_features(pick, hops)
        for index in random.permutation(len(chosen))[:most_picks]
        if (pick := chosen[index])
        for hops in recording.updates(pick, 15, (0.2, oldest_s), random)
        if powers[hops - 1] >= weakest * powers.max()
    ]
