"""The site's filter damping, from a ground record (Saini and Tien 2018, Section 4.1)."""

from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.forecast.paper import FREQUENCY_RANGE_HZ
from swaycast.models.identification.resonance import UnsupportedError
from swaycast.models.identification.spectrum import is_transient
from swaycast.models.motion.envelope import KNOT_S
from swaycast.models.motion.filtered_noise import FilteredNoise
from swaycast.models.units import RATE_HZ

DAMPINGS = np.linspace(0.05, 0.95, 19)
MOTIONS = 16
STRONG_SHARES = (0.05, 0.95)
"""Of the record's energy. Outside them the sensor's noise would be counted."""
LEAST_CYCLES = 15
LONGEST_S = 200


@dataclass(frozen=True)
class FilterFit:
    damping: float
    times_s: Floats
    recorded: Floats
    """The running count of positive minima and negative maxima."""
    simulated: Floats
    """The same for the simulated motions; a column for each of DAMPINGS."""


def fit_filter_damping(ground_m_s2: Floats) -> FilterFit:
    """One component at 100 Hz. The damping is the one whose count errs equally on each side."""
    if not is_transient(ground_m_s2, RATE_HZ):
        raise UnsupportedError("the motion is steady, so it holds no earthquake")
    energy = np.cumsum(ground_m_s2**2)
    start, end = np.searchsorted(energy, np.array(STRONG_SHARES) * energy[-1])
    strong = ground_m_s2[start:end][: LONGEST_S * RATE_HZ]
    crossings = np.cumsum((strong[:-1] < 0) & (strong[1:] >= 0), dtype=np.float64)
    if len(strong) < RATE_HZ or crossings[-1] < LEAST_CYCLES:
        raise UnsupportedError(f"the strong shaking holds fewer than {LEAST_CYCLES} cycles")
    recorded = _wiggles(strong[:, None])
    simulated = _simulated_wiggles(crossings, len(strong))
    totals = np.maximum.accumulate(simulated.sum(axis=0))
    damping = float(np.interp(recorded.sum(), totals, DAMPINGS))
    return FilterFit(damping, (start + np.arange(len(recorded))) / RATE_HZ, recorded, simulated)


def _simulated_wiggles(crossings: Floats, samples: int) -> Floats:
    """The filter's frequency is the slope of a parabola through the count of up-crossings."""
    duration_s = samples / RATE_HZ
    parabola = np.polynomial.Polynomial.fit(np.arange(len(crossings)) / RATE_HZ, crossings, 2)
    knots_s = np.arange(0, duration_s + KNOT_S, KNOT_S)
    frequencies_hz = np.clip(parabola.deriv()(knots_s), *FREQUENCY_RANGE_HZ)
    noise = FilteredNoise(MOTIONS, len(knots_s) * KNOT_S, np.random.default_rng(0))
    # The count hardly depends on the envelope, so any broad one serves.
    envelope = np.ones(MOTIONS), np.full(MOTIONS, 2 * duration_s), np.full(MOTIONS, duration_s)
    motions = (noise.simulate(*envelope, frequencies_hz, damping) for damping in DAMPINGS)
    return np.column_stack([_wiggles(each[:samples, :MOTIONS].astype(float)) for each in motions])


def _wiggles(motions: Floats) -> Floats:
    """The running count of positive minima and negative maxima, as a mean over the columns."""
    sizes, signs = np.abs(motions), np.sign(motions)
    dips = (sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] <= sizes[2:])
    on_one_side = (signs[:-2] == signs[1:-1]) & (signs[1:-1] == signs[2:])
    return np.asarray(np.cumsum((dips & on_one_side).mean(axis=1)))
