"""Giving each motion its spectrum and its energy, and sorting the motions into packs by length.

The envelopes q are those of mixing.py.
"""

import math

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.compiler import compiled, subroutine
from swaycast.kernels.lanes import WIDTH

ENERGY_EXPONENT = 0.65
"""With one spectrum, energy grows as ∫q² dt to about this power, as measured on these motions."""


@compiled
def fill_envelopes(
    alpha_2: Floats, b: Floats, earliest: float, latest: float, out: Singles
) -> None:
    """Each is 1 at its top, or at the nearer of two times if its top lies outside them."""
    for lane in range(out.shape[1]):
        motion = min(lane, len(b) - 1)
        a = alpha_2[motion] - 1
        top = min(max(a / b[motion], earliest), latest)
        out[0, lane], out[1, lane], out[2, lane] = a, b[motion], b[motion] * top - a * math.log(top)


@compiled
def squared_shapes(spectra: Floats, pga: Floats, targets: Singles) -> None:
    """Split spectra into their last row, and their squares relative to it. Spare lanes repeat."""
    for lane in range(targets.shape[1]):
        motion = min(lane, spectra.shape[1] - 1)
        pga[motion] = max(spectra[-1, motion], 1e-12)
        for row in range(targets.shape[0]):
            shape = np.float32(min(max(spectra[row, motion] / pga[motion], 1e-7), 1e3))
            targets[row, lane] = shape * shape


@compiled
def locate(values: Singles, log_knots: Floats, places: Singles) -> None:
    """Where each of one row of values lies among ascending knots, in logarithms and from 0."""
    for lane in range(values.shape[1]):
        log_value, place = math.log(values[0, lane]), 0.0
        for knot in range(len(log_knots) - 1):
            share = (log_value - log_knots[knot]) / (log_knots[knot + 1] - log_knots[knot])
            place += min(max(share, 0.0), 1.0)
        places[0, lane] = place


@compiled
def stretch(powers: Singles, pga: Floats, energies: Floats, least: float, means: Singles) -> None:
    """Change one row of mean squares of q, within `least` and 1, to those that give `energies`.

    Those are mean squares of the motion itself, whose bands have `powers` relative to its `pga`.
    """
    for motion in range(len(energies)):
        energy = 0.0
        for band in range(powers.shape[0]):
            energy += powers[band, motion] * means[0, motion] * pga[motion] ** 2
        shortfall = max(energies[motion], 0.0) / energy
        wanted = means[0, motion] * shortfall ** (1 / ENERGY_EXPONENT)
        means[0, motion] = min(max(wanted, least), 1.0)


@compiled
def band_gains(powers: Singles, scales: Floats, unit: float, gains: Singles) -> None:
    """A row for each motion, from a column for each."""
    for motion in range(gains.shape[0]):
        for band in range(gains.shape[1]):
            gains[motion, band] = math.sqrt(powers[band, motion]) * scales[motion] * unit


@subroutine
def _fading_time(a: float, b: float, fall: float) -> float:
    """Exact for a = 0, and matches the first two terms of the series for large a."""
    return (a + 2 * fall / 3 + math.sqrt(2 * fall * a + fall**2 / 9)) / max(b, 1e-9)


@compiled
def pack_by_length(
    envelopes: Singles,
    count: int,
    faded: float,
    ring_down: float,
    longest: float,
    step: float,
    order: Integers,
    steps: Integers,
) -> None:
    """The motion of each lane, longest first, and each pack's steps, as a multiple of WIDTH.

    A motion lasts until `ring_down` after its envelope has fallen to the share `faded`.
    """
    lengths = np.empty(count)
    for motion in range(count):
        fading = _fading_time(envelopes[0, motion], envelopes[1, motion], -math.log(faded))
        length, lane = min(fading + ring_down, longest), motion
        while lane and lengths[lane - 1] < length:
            lengths[lane], order[lane] = lengths[lane - 1], order[lane - 1]
            lane -= 1
        lengths[lane], order[lane] = length, motion
    for lane in range(count, len(order)):
        order[lane] = order[count - 1]
    for pack in range(len(steps)):
        steps[pack] = round(lengths[pack * WIDTH] / (WIDTH * step)) * WIDTH
