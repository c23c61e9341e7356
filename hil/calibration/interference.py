"""What else a sensor may be reading when an earthquake comes."""

import numpy as np

from swaycast.hil.calibration.augmentation import Augmentation
from swaycast.hil.calibration.ruptures import QUIET_S
from swaycast.hil.disturbances.kinds import FORCES, disturbance
from swaycast.kernels.arrays import Flags, Floats
from swaycast.models.signal.butterworth import filtered, high_pass, low_pass
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

LASTING = ("footsteps", "lift", "machinery", "wind")
EARLIEST_S = 4
INTERRUPTIONS = {
    "interrupted": ((*FORCES, "machinery"), QUIET_S + 10),
    "preceded": (("machinery", "machinery", "knock", "footsteps"), QUIET_S),
}
"""The kinds of disturbance that begin in a record, and the latest time at which they do."""


def interference(
    variant: str, setup: Augmentation, samples: int, random: np.random.Generator
) -> Floats:
    """Its size must say nothing about the earthquake's, or the model would learn from that."""
    length_s = samples / RATE_HZ
    if variant in INTERRUPTIONS:
        kinds, latest_s = INTERRUPTIONS[variant]
        other = disturbance(random.choice(kinds), setup.host, length_s, random)
        delay = round(random.uniform(EARLIEST_S, latest_s) * RATE_HZ)
        return np.pad(other, ((delay, 0), (0, 0)))[:samples]
    if variant == "disturbed":
        other = disturbance(random.choice(LASTING), setup.host, length_s + 10, random)[-samples:]
    elif variant == "coda":
        other = setup.sensed(_coda(samples, random))
    else:
        return np.zeros((samples, 3))
    return other * 10 ** random.uniform(-2.5, -0.5) / (np.abs(other).max() + 1e-30)


def _coda(samples: int, random: np.random.Generator) -> Floats:
    """The tail of an earlier earthquake: slow, uneven and fading."""
    centre_hz = 10 ** random.uniform(-0.9, 0.5)
    band = (high_pass(centre_hz / 2), low_pass(centre_hz * 1.5))
    rows = random.standard_normal((3, 2 * samples))
    noise = np.column_stack([filtered(row, *band)[samples:] for row in rows])
    fading = np.exp(-np.arange(samples) / RATE_HZ / random.uniform(10, 60))
    return noise * fading[:, None] * [random.uniform(0.3, 0.9), 1, 1]


def losses(samples: int, random: np.random.Generator) -> Floats:
    """1 for each sample that is lost: in one outage, or in bursts all along."""
    if random.random() < 0.4:
        starts = np.array([round(random.uniform(QUIET_S - 4, QUIET_S + 8) * RATE_HZ)])
        length = round(0.1 * 50 ** random.random() * RATE_HZ)
    else:
        length, share = round(25 ** random.random() ** 2), 0.004 * 40 ** random.random()
        starts = np.flatnonzero(random.random(samples) < share / length)
    lost = np.zeros(samples)
    for start in starts:
        lost[start : start + length] = 1
    return lost


def dominance(variant: str, signal: Floats, other: Floats) -> tuple[Flags, Flags]:
    """For each hop, whether the earthquake stands clear of `other`, and whether it is swamped."""
    band = (high_pass(2), high_pass(2), low_pass(8), low_pass(8))
    clear = _power_ratios(signal, other, *band) > 2
    swamped = _power_ratios(signal, other, high_pass(0.3)) < 0.05
    return clear, swamped & (variant in INTERRUPTIONS)


def _power_ratios(signal: Floats, other: Floats, *band: Floats) -> Floats:
    """For each hop, the last second's power in `signal` over that in `other`."""
    powers = []
    for samples in (signal, other):
        squares = np.sum([filtered(axis, *band) ** 2 for axis in samples.T], axis=0)
        by_hop = squares[: len(squares) // HOP * HOP].reshape(-1, HOP).sum(axis=1)
        powers.append(np.convolve(by_hop, np.ones(HOPS_PER_S))[: len(by_hop)])
    return powers[0] / (powers[1] + 1e-30)
