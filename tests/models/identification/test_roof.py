"""Buildings of the test bench, whose modes are known."""

import numpy as np
import pytest

from support.roofs import RATE_HZ, ambient, building, hum, noise
from swaycast.hil.demo.record import demo_record
from swaycast.hil.physics.building import shake
from swaycast.models.identification.resonance import UnsupportedError
from swaycast.models.identification.roof_and_base import identify_pair, unseen_modes
from swaycast.models.identification.roof_only import identify_roof


@pytest.mark.parametrize(("period_s", "damping"), [(0.2, 0.05), (1.0, 0.02), (2.5, 0.01)])
def test_ambient_vibration_gives_the_first_mode(period_s, damping):
    roof = ambient(building(period_s, damping), 1500 * period_s)[:, 1]
    fit = identify_roof(roof, RATE_HZ, transient=False)
    assert fit.modes[0].period_s == pytest.approx(period_s, rel=0.015)
    assert fit.damping_cov < 0.25
    assert abs(np.log(fit.modes[0].damping / damping)) < 3 * fit.damping_cov


def test_a_hum_louder_than_the_building_is_left_out():
    roof = ambient(building(1.0), 600) + hum(600, 0.7, 0.02)
    fit = identify_roof(roof[:, 1], RATE_HZ, transient=False)
    assert fit.modes[0].period_s == pytest.approx(1.0, rel=0.015)
    assert fit.hums_hz == pytest.approx([0.7], rel=0.01)


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        (noise(600), "no resonance"),
        (np.cumsum(noise(600), axis=0), "no resonance"),
        (noise(600) + hum(600, 2.13, 1e-4), "2.13 Hz is a machine"),
        (noise(40) + hum(40, 7.13, 0.1), "machine"),
        (ambient(building(1.0, 0.02), 30), "too short"),
    ],
    ids=["white", "drift", "faint hum", "loud hum", "short"],
)
def test_what_shows_no_building_is_refused(samples, words):
    with pytest.raises(UnsupportedError, match=words):
        identify_roof(samples[:, 1], RATE_HZ, transient=False)


def in_ridgecrest(settings):
    ground = demo_record().acceleration_m_s2
    return shake(settings, ground, RATE_HZ, settings.storeys).sensor_m_s2[:, 1], ground[:, 1]


def test_an_earthquake_on_the_roof_gives_the_period():
    roof, _ = in_ridgecrest(building(0.8))
    assert identify_roof(roof, RATE_HZ, True).modes[0].period_s == pytest.approx(0.8, rel=0.06)


def test_roof_and_base_give_a_table_of_modes_back():
    table = [(1.3, 0.02, 1.45), (0.33, 0.04, -0.65), (0.15, 0.06, 0.3)]
    modes = [dict(zip(("period_s", "damping", "participation"), row, strict=True)) for row in table]
    fit = identify_pair(*in_ridgecrest(building(None, modes=modes)), RATE_HZ)
    found = [(mode.period_s, mode.damping, mode.participation) for mode in fit.modes]
    np.testing.assert_allclose(found[:3], table, rtol=0.1)
    np.testing.assert_allclose(found[0], table[0], rtol=0.01)


def test_unseen_modes_are_a_shear_beams():
    first = identify_pair(*in_ridgecrest(building(0.9, storeys=1)), RATE_HZ).modes
    assert unseen_modes(first, storeys=1) == []
    second, third = unseen_modes(first, storeys=200)[:2]
    assert (second.period_s, third.period_s) == pytest.approx((0.9 / 3, 0.9 / 5), rel=0.01)
    shares = (-4 / (3 * np.pi), 4 / (5 * np.pi))
    assert (second.participation, third.participation) == pytest.approx(shares, rel=0.01)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda roof, base: (base, roof),
        lambda roof, base: (-roof, base),
        lambda roof, base: (100 * roof, base),
        lambda roof, base: (np.roll(roof, 700), base),
        lambda roof, base: (base, base),
    ],
    ids=["swapped", "turned round", "other units", "other clock", "the same"],
)
def test_a_pair_that_does_not_belong_together_is_refused(spoil):
    with pytest.raises(UnsupportedError):
        identify_pair(*spoil(*in_ridgecrest(building(0.8))), RATE_HZ)
