import numpy as np
import pytest
from scipy import signal

from swaycast.models.motion.banded import PERIODS_S, BandedNoise


def spectrum(periods_s, corner_s):
    return (1 + 1.5 / (1 + (0.1 / periods_s) ** 2)) / (1 + (periods_s / corner_s) ** 2)


def pseudo_acceleration(motions, period_s):
    w = 2 * np.pi / period_s
    b, a, _ = signal.cont2discrete(([w**2], [1, 0.1 * w, w**2]), 0.01, "foh")
    return np.abs(signal.lfilter(b[0], a, motions, axis=0)).max(axis=0)


@pytest.mark.parametrize(
    ("corner_s", "duration_s", "middle_s"), [(0.3, 3, 3), (0.6, 8, 8), (2, 20, 18), (1, 90, 70)]
)
def test_motions_have_the_spectrum_asked_for_between_its_periods_too(
    corner_s, duration_s, middle_s
):
    wanted = np.r_[spectrum(PERIODS_S, corner_s), 0.85]
    scales = np.geomspace(0.01, 10, 100)
    times = np.full(100, float(duration_s)), np.full(100, float(middle_s))
    motions = BandedNoise(100, 0).simulate(np.outer(wanted, scales), *times)[:, :100] / scales
    for period_s in (0.2, 0.3, 0.5, 1, 2, 4):
        errors = np.log10(pseudo_acceleration(motions, period_s) / spectrum(period_s, corner_s))
        assert abs(errors.mean()) < 0.06
        assert errors.std() < 0.2
