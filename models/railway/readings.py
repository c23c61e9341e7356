"""The magnitude from the stations' predominant periods τ (Ozer et al., Eqs 20–22)."""

from collections.abc import Sequence

import numpy as np

from swaycast.models.errors import InputError
from swaycast.models.hazard.magnitude import GutenbergRichter, Magnitudes

# Allen and Kanamori (2003): M = 7·log10(τ in s) + 5.9, from four seconds of P wave.
_SLOPE, _INTERCEPT = 7.0, 5.9
TAU_SIGMA_LOG10 = 0.16
TAU_MAGNITUDE_SD = _SLOPE * TAU_SIGMA_LOG10


def magnitude_from_tau(tau_s: Sequence[float], prior: GutenbergRichter) -> Magnitudes:
    readings = np.array(tau_s, dtype=float)
    if readings.size == 0 or not (np.isfinite(readings) & (readings > 0)).all():
        raise InputError("a τ reading is not above 0", "Leave that station out.")
    estimate = _SLOPE * float(np.log10(readings).mean()) + _INTERCEPT
    return prior.posterior(estimate, TAU_MAGNITUDE_SD / readings.size**0.5)
