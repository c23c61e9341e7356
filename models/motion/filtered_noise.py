"""Modulated, filtered white noise (Saini and Tien 2018, Eqs 24–28)."""

import numpy as np

from swaycast.kernels import motions
from swaycast.kernels.arrays import Floats, Singles
from swaycast.kernels.lanes import table
from swaycast.models.motion.envelope import KNOT_S, envelopes
from swaycast.models.units import GRAVITY_M_S2, STEP_S

ENERGY_PER_ARIAS = 2 * GRAVITY_M_S2 / np.pi
"""Ia = π/(2g) ∫a² dt. Eq 25-3 leaves this factor out."""


class FilteredNoise:
    """Draws its white noise once, so that an earthquake waits for no random numbers."""

    def __init__(self, count: int, longest_s: float, random: np.random.Generator) -> None:
        self.most_knots = round(longest_s / KNOT_S)
        self.noise = table(self.most_knots * motions.KNOT, count)
        random.standard_normal(dtype=np.float32, out=self.noise)
        self._out = table(len(self.noise), count)

    def simulate(
        self,
        arias_m_s: Floats,
        duration_s: Floats,
        middle_s: Floats,
        frequencies_hz: Floats,
        damping: float,
    ) -> Singles:
        """Accelerations at 100 Hz, which hold until the next call.

        `frequencies_hz` has the filter's frequency for each knot, and so sets the length.
        """
        knots = len(frequencies_hz)
        if knots > self.most_knots:
            raise ValueError(f"noise was drawn for only {self.most_knots} knots")
        # Sampling Eq 26's impulse response gives this recursion: N steps where Eq 27 takes N².
        angles = 2 * np.pi * frequencies_hz * STEP_S
        decay = np.exp(-damping * angles)
        feedback = np.column_stack(
            [2 * decay * np.cos(angles * np.sqrt(1 - damping**2)), -(decay**2)]
        )
        out = self._out[: knots * motions.KNOT]
        scales = np.empty(len(out), np.float32)
        motions.unit_scales(feedback, scales)
        envelope = envelopes(duration_s, middle_s, arias_m_s * ENERGY_PER_ARIAS, knots)
        motions.filter_noise(self.noise, feedback.astype(np.float32), scales, envelope, out)
        return out
