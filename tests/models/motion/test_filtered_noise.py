import numpy as np
import pytest

from swaycast.models.motion.envelope import gamma_parameters
from swaycast.models.motion.filtered_noise import FilteredNoise


def simulate(count, arias, duration, middle, frequencies_hz, damping=0.25):
    noise = FilteredNoise(count, 60, np.random.default_rng(3))
    wanted = (np.full(count, float(value)) for value in (arias, duration, middle))
    return noise, noise.simulate(*wanted, frequencies_hz, damping)[:, :count].astype(float)


@pytest.mark.parametrize(("duration", "expected"), [(10, (6.538, 0.5660)), (20, (2.268, 0.1496))])
def test_gamma_parameters_are_the_reference_values(duration, expected):
    found = gamma_parameters(np.array([duration]), np.array([10.0]))
    np.testing.assert_allclose(np.ravel(found), expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("arias", "duration", "middle", "hz"), [(0.5, 10, 10, 5), (0.01, 20, 10, 2), (3, 2, 4, 8)]
)
def test_motions_have_their_intensity_duration_and_crossing_rate(arias, duration, middle, hz):
    _, motions = simulate(400, arias, duration, middle, np.full(600, float(hz)))
    energy = np.cumsum((motions**2).mean(axis=1)) * 0.01
    assert np.pi / (2 * 9.80665) * energy[-1] == pytest.approx(arias, rel=0.03)
    early, half, late = np.searchsorted(energy, np.array([0.05, 0.45, 0.95]) * energy[-1]) * 0.01
    assert (late - early, half) == pytest.approx((duration, middle), rel=0.03)
    # Rice: this filter's output crosses zero upwards at its natural frequency.
    strong = motions[round(100 * early) : round(100 * late)]
    crossings = ((strong[:-1] < 0) & (strong[1:] >= 0)).sum(axis=0).mean()
    assert crossings / (late - early) == pytest.approx(hz, rel=0.05)


@pytest.mark.parametrize(("hz_per_s", "tolerance"), [(0, 0.002), (-0.1, 0.03)])
def test_the_recursion_is_the_literal_sum_of_eqs_27_and_28(hz_per_s, tolerance):
    times = np.arange(1, 2001) * 0.01
    noise, motions = simulate(2, 0.5, 6, 6, 5 + hz_per_s * (np.arange(200) + 0.5) / 10)
    omega, zeta = 2 * np.pi * (5 + hz_per_s * times), 0.25
    # An impulse shows one step after it, so noise k is the impulse at the step before sample k.
    ages = np.maximum(times[:, None] - times + 0.01, 0)
    h = (
        omega
        / np.sqrt(1 - zeta**2)
        * np.exp(-zeta * omega * ages)
        * np.sin(omega * np.sqrt(1 - zeta**2) * ages)
    )
    (alpha_2,), (alpha_3,) = gamma_parameters(np.array([6.0]), np.array([6.0]))
    q = (times + 0.01) ** (alpha_2 - 1) * np.exp(-alpha_3 * times)
    q *= np.sqrt(0.5 * 2 * 9.80665 / np.pi / (q @ q * 0.01))
    literal = q[:, None] * (h @ noise.noise[:2000, :2]) / np.linalg.norm(h, axis=1)[:, None]
    assert np.linalg.norm(motions - literal) < tolerance * np.linalg.norm(literal)
