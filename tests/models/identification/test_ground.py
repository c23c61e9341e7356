import numpy as np
import pytest
from scipy.signal import lsim

from support.roofs import RATE_HZ, noise
from swaycast.hil.demo.record import demo_record
from swaycast.models.identification.filter_damping import fit_filter_damping
from swaycast.models.identification.resonance import UnsupportedError
from swaycast.models.identification.response_spectrum import pseudo_acceleration_m_s2


@pytest.mark.parametrize("damping", [0.1, 0.25, 0.5])
def test_the_filter_damping_of_the_papers_own_motions_is_found(damping):
    """Eqs 26 and 27 as a literal convolution."""
    times_s, omega = np.arange(200 * RATE_HZ) / RATE_HZ, 2 * np.pi * 4
    impulse = np.exp(-damping * omega * times_s) * np.sin(omega * np.sqrt(1 - damping**2) * times_s)
    envelope = times_s**2 * np.exp(-times_s / 16)
    filtered = (np.convolve(noise(200, seed=seed)[:, 0], impulse[:1000]) for seed in range(8))
    found = [fit_filter_damping(each[: len(times_s)] * envelope).damping for each in filtered]
    assert np.mean(found) == pytest.approx(damping, abs=0.03)


def test_steady_noise_and_a_knock_give_no_filter_damping():
    samples = noise(60)[:, 0]
    with pytest.raises(UnsupportedError, match="no earthquake"):
        fit_filter_damping(samples)
    samples[3000:3010] = 1
    with pytest.raises(UnsupportedError, match="cycles"):
        fit_filter_damping(samples)


def test_the_response_spectrum_is_scipys():
    ground, periods_s = demo_record().acceleration_m_s2[:7000, 1], np.array([0.1, 0.7, 4.0])
    expected = [
        np.abs(lsim(([w**2], [1, 0.1 * w, w**2]), ground, np.arange(7000) / RATE_HZ)[1]).max()
        for w in 2 * np.pi / periods_s
    ]
    assert pseudo_acceleration_m_s2(ground, periods_s, 0.05) == pytest.approx(expected, rel=0.01)
