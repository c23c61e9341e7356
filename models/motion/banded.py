"""Modulated noise with any smooth response spectrum.

Noise is filtered into bands before the earthquake. A motion is then a weighted sum of them.
"""

from functools import lru_cache

import numpy as np

from swaycast.kernels import motions
from swaycast.kernels.arrays import Floats, Singles
from swaycast.kernels.lanes import table
from swaycast.kernels.matching import match_spectra
from swaycast.models.motion.envelope import KNOT_S, envelopes
from swaycast.models.structure.building import uniform_frame
from swaycast.models.structure.response import Ensemble
from swaycast.models.units import STEP_S

PERIODS_S = 0.08 * 100 ** (np.arange(10) / 9)
"""The centres of the bands, and the 5 % damped oscillators that define a spectrum."""
BANDS = len(PERIODS_S)
LONGEST_S = 40.0
TAIL = 0.6
"""A motion is followed until this share of its duration after its middle."""
RING_DOWN_S = 2.0
"""Lets a slow building reach its peak after a short motion."""

_DURATIONS_S = np.geomspace(0.5, 28, 5)
_STEPS = round(LONGEST_S / STEP_S)


class BandedNoise:
    def __init__(self, count: int, seed: int) -> None:
        self._bands, self._strong_s, self._responses = _prepare(count, seed)
        self._gains, self._out = table(BANDS, count), table(_STEPS, count)

    def simulate(self, spectra_m_s2: Floats, duration_s: Floats, middle_s: Floats) -> Singles:
        """Accelerations at 100 Hz, which hold until the next call.

        `spectra_m_s2` has a column for each motion: its pseudo-acceleration at PERIODS_S, then its
        peak acceleration. One that would outlast LONGEST_S is hastened, and keeps its spectrum.
        """
        haste = np.maximum((middle_s + TAIL * duration_s) / LONGEST_S, 1)
        envelope, strong_s = _unit_envelopes(duration_s / haste, middle_s / haste)
        places = np.interp(np.log(strong_s), np.log(self._strong_s), np.arange(len(_DURATIONS_S)))
        powers = np.empty((BANDS, len(places)))
        match_spectra(self._responses, places, spectra_m_s2**2, powers)
        self._gains[:, : len(places)] = np.sqrt(powers)
        return _mix(self._bands, self._gains, envelope, self._out)


def _unit_envelopes(duration_s: Floats, middle_s: Floats) -> tuple[Singles, Floats]:
    """Envelopes that peak at 1, and each one's ∫q² dt, on which its peaks mostly depend."""
    length_s = min(np.max(middle_s + TAIL * duration_s) + RING_DOWN_S, LONGEST_S)
    envelope = envelopes(duration_s, middle_s, np.ones(len(duration_s)), round(length_s / KNOT_S))
    tops = envelope.max(axis=0) + np.float32(1e-20)
    envelope /= tops
    return envelope, tops[: len(duration_s)].astype(np.float64) ** -2


def _mix(bands: Singles, gains: Singles, envelope: Singles, room: Singles) -> Singles:
    out = room[: (len(envelope) - 1) * motions.KNOT]
    motions.mix_bands(bands, gains, envelope, out)
    return out


@lru_cache(maxsize=1)
def _prepare(count: int, seed: int) -> tuple[Singles, Floats, Floats]:
    bands = _draw_bands(count, np.random.default_rng([seed, 1]))
    measured = [_measure_responses(bands, count, duration_s) for duration_s in _DURATIONS_S]
    strong_s, responses = zip(*measured, strict=True)
    return bands, np.array(strong_s), np.array(responses)


def _draw_bands(count: int, random: np.random.Generator) -> Singles:
    """Noise of unit power in each band. Neighbours overlap, so that their sum has no ripple."""
    frequencies_hz = np.fft.rfftfreq(_STEPS, STEP_S)[1:]
    place = np.log(PERIODS_S[0] * frequencies_hz) / np.log(PERIODS_S[0] / PERIODS_S[1])
    bands = table(_STEPS * BANDS, count)
    for band in range(BANDS):
        # The highest band also stands for all that lies above it.
        away = np.where((place < 0) & (band == 0), place / 1.5, place - band)
        shape = np.sqrt(np.maximum(1 - np.abs(away), 0) / frequencies_hz)
        lines = np.flatnonzero(shape)
        spectrum = np.zeros((count, _STEPS // 2 + 1), np.complex64)
        parts = random.standard_normal((2, count, len(lines)), np.float32)
        spectrum[:, 1 + lines] = (parts[0] + 1j * parts[1]) * shape[lines]
        scale = _STEPS / 2 / np.linalg.norm(shape)
        bands[band::BANDS, :count] = np.fft.irfft(spectrum).T * scale
    return bands


def _measure_responses(bands: Singles, count: int, duration_s: float) -> tuple[float, Floats]:
    """Each oscillator's (row's) typical squared peak under each band of the very noise in use."""
    durations_s = np.full(count, duration_s)
    envelope, strong_s = _unit_envelopes(durations_s, 0.8 * durations_s)
    oscillators = [Ensemble(uniform_frame(1, 1, period_s, 0.05), count) for period_s in PERIODS_S]
    room = table(_STEPS, count)

    def squared_peaks(powers: Floats) -> Floats:
        ground = _mix(bands, table(BANDS, count, np.sqrt(powers)[:, None]), envelope, room)
        for oscillator in oscillators:
            oscillator.restart()
            oscillator.advance(ground)
        sways_m = np.array([oscillator.demands().roof_displacement_m for oscillator in oscillators])
        peaks = np.vstack(
            [sways_m * (2 * np.pi / PERIODS_S[:, None]) ** 2, oscillators[0].demands().pga_m_s2]
        )
        return np.asarray(np.exp(2 * np.log(peaks).mean(axis=1)))

    responses = np.column_stack([squared_peaks(alone) for alone in np.eye(BANDS)])
    # Squared peaks add up only roughly, so a typical mixture corrects their sum.
    typical = 1 / (1 + (PERIODS_S / 0.8) ** 2)
    return float(strong_s[0]), responses * (squared_peaks(typical) / (responses @ typical))[:, None]
