"""Modulated noise with any smooth response spectrum, and a given Arias intensity.

Noise is filtered into bands before the earthquake. A motion is then a weighted sum of them.
"""

import math
from functools import lru_cache

import numpy as np

from swaycast.kernels import mixing, shaping
from swaycast.kernels.arrays import Floats, Shorts, Singles
from swaycast.kernels.lanes import WIDTH, table
from swaycast.kernels.matching import match_spectra
from swaycast.models.motion.envelope import log_envelopes
from swaycast.models.motion.filtered_noise import ENERGY_PER_ARIAS
from swaycast.models.motion.motions import Motions
from swaycast.models.structure.building import uniform_frame
from swaycast.models.structure.response import Ensemble
from swaycast.models.units import STEP_S

BANDS = mixing.BANDS
PERIODS_S = 0.08 * 100 ** (np.arange(BANDS) / (BANDS - 1))
"""The centres of the bands, and the 5 % damped oscillators that define a spectrum."""
LONGEST_S = 40.0
TAIL = 0.6
"""A motion is hastened until its middle, and this share of its duration, fit into LONGEST_S."""
FADED = 0.3
"""A motion is followed until its envelope has fallen to this share of its top."""
RING_DOWN_S = 3.0
"""Lets a slow building reach its peak after a short motion."""
MOST_SHARPENING = 5.0
"""To meet its Arias intensity, an envelope is raised to a power within this factor of 1. That keeps
the time of its top, and changes its duration by at most the same factor."""

_STEPS = round(LONGEST_S / STEP_S)
_FULL_SCALE = 8
"""The noise is kept in 16 bits, which span this many standard deviations each way."""
_CALIBRATION_DURATIONS_S = np.geomspace(0.5, 28, 5)


def _time_rows(times_s: Floats) -> Singles:
    return np.array([np.log(times_s), times_s], np.float32)


_TIMES = _time_rows(np.arange(1, _STEPS + 1, dtype=np.float64) * STEP_S)
_COARSE_TIMES = _time_rows(np.arange(0.08, LONGEST_S, 0.16, dtype=np.float64))


class BandedNoise:
    def __init__(self, count: int, seed: int) -> None:
        self._noise, self._log_means, self._responses = _prepare(count, seed)
        self._out = table(_STEPS, count)

    def simulate(
        self,
        spectra_m_s2: Floats,
        duration_s: Floats,
        middle_s: Floats,
        arias_m_s: Floats | None = None,
    ) -> Motions:
        """Accelerations, which hold until the next call.

        `spectra_m_s2` has a column for each motion: its pseudo-acceleration at PERIODS_S, then its
        peak acceleration. A motion always keeps its spectrum. One that would outlast LONGEST_S is
        hastened. With `arias_m_s`, each is then made longer or shorter to come as near to that
        intensity as MOST_SHARPENING and LONGEST_S allow; the result says what it really has.
        """
        haste = np.maximum((middle_s + TAIL * duration_s) / LONGEST_S, 1)
        envelopes = log_envelopes(duration_s / haste, middle_s / haste, LONGEST_S)
        pga_m_s2 = np.empty(len(haste))
        targets = np.empty((BANDS + 1, envelopes.shape[1]), np.float32)
        shaping.squared_shapes(spectra_m_s2, pga_m_s2, targets)
        means, powers = self._match(envelopes, targets)
        if arias_m_s is not None:
            energies = arias_m_s * (ENERGY_PER_ARIAS / LONGEST_S)
            shaping.stretch(powers, pga_m_s2, energies, math.exp(self._log_means[0]), means)
            mixing.sharpen(envelopes, _COARSE_TIMES, means, MOST_SHARPENING)
            _, powers = self._match(envelopes, targets)
        return _mix(self._noise, powers, pga_m_s2, envelopes, self._out)

    def _match(self, envelopes: Singles, targets: Singles) -> tuple[Singles, Singles]:
        """Each envelope's mean square, and the bands' powers that give the squared `targets`."""
        means = _mean_squares(envelopes)
        places, powers = np.empty_like(means), np.empty((BANDS, targets.shape[1]), np.float32)
        shaping.locate(means, self._log_means, places)
        match_spectra(self._responses, places, targets, powers)
        return means, powers


def _mean_squares(envelopes: Singles) -> Singles:
    """A row of the mean of q² over LONGEST_S, on which a motion's peaks mostly depend."""
    means = np.empty((1, envelopes.shape[1]), np.float32)
    mixing.mean_squares(envelopes, _COARSE_TIMES, means)
    return means


def _mix(
    noise: Shorts, powers: Singles, scales: Floats, envelopes: Singles, out: Singles
) -> Motions:
    count, lanes = len(noise), out.shape[1]
    order, steps = np.empty(lanes, np.int64), np.empty(lanes // WIDTH, np.int64)
    shaping.pack_by_length(envelopes, count, FADED, RING_DOWN_S, LONGEST_S, STEP_S, order, steps)
    gains, squares = np.empty((count, BANDS), np.float32), np.empty(count)
    shaping.band_gains(powers, scales, _FULL_SCALE / 2**15, gains)
    mixing.mix_bands(noise, gains, envelopes, _TIMES, order, steps, out, squares)
    return Motions(out[: steps[0]], order, steps, squares * (STEP_S / ENERGY_PER_ARIAS))


@lru_cache(maxsize=1)
def _prepare(count: int, seed: int) -> tuple[Shorts, Floats, Singles]:
    noise = _draw_bands(count, np.random.default_rng([seed, 1]))
    durations_s = _CALIBRATION_DURATIONS_S
    gammas = log_envelopes(durations_s, 0.8 * durations_s, LONGEST_S)[:, : len(durations_s)]
    # A flat one would start with a jolt, which rings the slow oscillators as long motions do not.
    longest = gammas[:, -1] / MOST_SHARPENING
    tables = [table(3, count, envelope[:, None]) for envelope in (*gammas.T, longest)]
    means = np.array([_mean_squares(envelopes)[0, 0] for envelopes in tables], np.float64)
    responses = [_measure_responses(noise, envelopes) for envelopes in tables]
    return noise, np.log(means), np.array(responses, np.float32)


def _draw_bands(count: int, random: np.random.Generator) -> Shorts:
    """Noise of unit power in each band. Neighbours overlap, so that their sum has no ripple."""
    frequencies_hz = np.fft.rfftfreq(_STEPS, STEP_S)[1:]
    place = np.log(PERIODS_S[0] * frequencies_hz) / np.log(PERIODS_S[0] / PERIODS_S[1])
    noise = np.empty((count, _STEPS // WIDTH, BANDS, WIDTH), np.int16)
    for band in range(BANDS):
        # The highest band also stands for all that lies above it.
        away = np.where((place < 0) & (band == 0), place / 1.5, place - band)
        shape = np.sqrt(np.maximum(1 - np.abs(away), 0) / frequencies_hz)
        # A line on a band's very edge would be drawn on some processors, and shift all later draws.
        lines = np.flatnonzero(shape > 1e-6)
        spectrum = np.zeros((count, _STEPS // 2 + 1), np.complex64)
        parts = random.standard_normal((2, count, len(lines)), np.float32)
        spectrum[:, 1 + lines] = (parts[0] + 1j * parts[1]) * shape[lines]
        series = np.fft.irfft(spectrum)
        series *= _STEPS / 2 / np.linalg.norm(shape) * 2**15 / _FULL_SCALE
        noise[:, :, band] = np.rint(series, out=series).reshape(count, -1, WIDTH)
    return noise.reshape(count, -1)


def _measure_responses(noise: Shorts, envelopes: Singles) -> Floats:
    """Each oscillator's (row's) typical squared peak under each band of the very noise in use."""
    count = len(noise)
    oscillators = [Ensemble(uniform_frame(1, 1, period_s, 0.05), count) for period_s in PERIODS_S]
    room = table(_STEPS, count)

    def squared_peaks(powers: Floats) -> Floats:
        alike = table(BANDS, count, powers[:, None])
        ground = _mix(noise, alike, np.ones(count), envelopes, room).lanes_m_s2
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
    return responses * (squared_peaks(typical) / (responses @ typical))[:, None]
