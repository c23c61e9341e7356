"""Examples to learn from, made by the engine's own front end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np

from swaycast.agent.engine.observer import Observer
from swaycast.hil.calibration.outcomes import Outcomes
from swaycast.hil.calibration.staging import Stage, random_stage
from swaycast.hil.disturbances.kinds import FORCES, KINDS, disturbance
from swaycast.hil.parallel import spread
from swaycast.hil.scoring.catalog import P_TIME_S, Entry
from swaycast.kernels.arrays import Floats
from swaycast.models.signal.butterworth import filtered, high_pass, low_pass
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

QUIET_S = 10
EARLIEST_PICK_S = QUIET_S - 2
LOOKS = 14
LOOK_RANGE_S = (1.0, 40.0)
VARIANTS = (*["plain"] * 5, "disturbed", "coda", "coda", "odd")
"""Each record is staged once for each of these."""
DISTURBANCES_OF_A_KIND = 360
DISTURBANCE_S = 14


@dataclass
class Examples:
    """Lists with an item for each look at one record, or at some disturbances."""

    features: list[Floats] = field(default_factory=list)
    targets: list[Floats] = field(default_factory=list)
    so_far: list[Floats] = field(default_factory=list)
    textures: list[Floats] = field(default_factory=list)
    """Of earthquakes when made from a record, and otherwise of disturbances."""
    whole: list[Floats] = field(default_factory=list)
    """The targets before anything has arrived."""

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*([row for part in parts for row in getattr(part, f.name)] for f in fields(cls)))


def gather(entries: Sequence[Entry]) -> tuple[list[Examples], Examples]:
    """Examples for each entry, and of disturbances. Few records need few disturbances."""
    records = spread(from_record, entries, "Staging records")
    batches = int(np.clip(len(entries) // 5, 1, DISTURBANCES_OF_A_KIND // 10))
    jobs = [(kind, batch) for kind in KINDS for batch in range(batches)]
    return records, Examples.joined(spread(from_disturbances, jobs, "Staging disturbances"))


def from_record(entry: Entry) -> Examples:
    random = np.random.default_rng([entry.seed, 1])
    recorded = entry.ground_m_s2()[(P_TIME_S - QUIET_S) * RATE_HZ :]
    examples = Examples()
    for variant in VARIANTS:
        ground = _turned(recorded, random.uniform(0, np.pi))
        outcomes, stage = Outcomes(ground, entry.magnitude, entry.distance_km), random_stage(random)
        signal = stage.sensed(ground[: round((QUIET_S + LOOK_RANGE_S[1] + 5) * RATE_HZ)])
        other = _interference(variant, stage, len(signal), random)
        if variant == "odd":
            # A dead or weak vertical: the first pick may then be the S wave.
            signal[:, 0] *= random.choice([0, 0.1, 0.3])
        hops = stage.hops(signal + other, random)
        for observer, onset, background in _looks(stage, hops, LOOK_RANGE_S, random):
            if observer.hops < QUIET_S * HOPS_PER_S + 5 or not _stands_out(
                signal, other, observer.hops
            ):
                continue
            examples.textures.append(observer.texture(background))
            examples.features.append(observer.evidence(onset, background).features())
            examples.targets.append(outcomes.after(observer.hops))
            examples.so_far.append(outcomes.before(observer.hops))
    examples.whole.append(outcomes.after(QUIET_S * HOPS_PER_S))
    return examples


def from_disturbances(job: tuple[str, int]) -> Examples:
    kind, batch = job
    random, examples = np.random.default_rng([list(KINDS).index(kind), batch, 2]), Examples()
    for _ in range(10):
        stage = random_stage(random)
        signal = disturbance(kind, stage.host, DISTURBANCE_S, random)
        if random.random() < 0.15:
            signal = signal + disturbance(
                random.choice(list(KINDS)), stage.host, DISTURBANCE_S, random
            )
        hops = stage.hops(np.pad(signal, ((QUIET_S * RATE_HZ, 0), (0, 0))), random)
        for observer, _, background in _looks(stage, hops, (0.3, DISTURBANCE_S), random):
            examples.textures.append(observer.texture(background))
    return examples


def _looks(
    stage: Stage, hops: Floats, range_s: tuple[float, float], random: np.random.Generator
) -> Iterator[tuple[Observer, int, Floats]]:
    """The observer, the onset and the background, at times spread evenly in their logarithm."""
    observer, due = stage.observer(), set[int]()
    places = (np.arange(LOOKS) + random.random(LOOKS)) / LOOKS
    ages = (range_s[0] * (range_s[1] / range_s[0]) ** places * HOPS_PER_S).astype(int)
    for hop in hops:
        picked = observer.observe(hop)
        if not due and picked is not None and observer.hops >= EARLIEST_PICK_S * HOPS_PER_S:
            onset, background = picked, observer.picker.background
            due = set((ages - -onset // HOP).tolist())
        if observer.hops in due:
            yield observer, onset, background


def _turned(ground_m_s2: Floats, angle: float) -> Floats:
    cos, sin = np.cos(angle), np.sin(angle)
    return ground_m_s2 @ np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])


def _interference(variant: str, stage: Stage, samples: int, random: np.random.Generator) -> Floats:
    """What else the sensor reads. Its size must say nothing about the earthquake's."""
    if variant == "disturbed":
        other = disturbance(random.choice(FORCES[2:]), stage.host, samples / RATE_HZ + 10, random)
        other = other[10 * RATE_HZ :][:samples]
    elif variant == "coda":
        other = stage.sensed(_coda(samples, random))
    else:
        return np.zeros((samples, 3))
    return np.asarray(other * 10 ** random.uniform(-2.5, -0.6) / (np.abs(other).max() + 1e-30))


def _coda(samples: int, random: np.random.Generator) -> Floats:
    """The tail of an earlier earthquake: slow, uneven and fading."""
    centre_hz = 10 ** random.uniform(-0.9, 0.5)
    band = (high_pass(centre_hz / 2), low_pass(centre_hz * 1.5))
    noise = np.column_stack(
        [filtered(row, *band) for row in random.standard_normal((3, 2 * samples))]
    )
    fading = np.exp(-np.arange(samples) / RATE_HZ / random.uniform(10, 60))
    return np.asarray(noise[samples:] * fading[:, None] * [random.uniform(0.3, 0.9), 1, 1])


def _stands_out(signal: Floats, other: Floats, hops: int) -> bool:
    """In the last second, and at the high frequencies at which onsets are picked."""
    second = slice(max(hops - HOPS_PER_S, 0) * HOP, hops * HOP)
    return bool(np.diff(signal[second], axis=0).std() > np.diff(other[second], axis=0).std())
