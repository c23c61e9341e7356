"""Through the bare engine, a sensor's fault raises no alarm and short gaps delay none."""

import numpy as np
import pytest

from support.engine import START, as_read, make_site, of_type, ridgecrest, run_engine, shaken
from swaycast.agent.engine.engine import Engine
from swaycast.hil.emulators.faults import Faults
from swaycast.hil.emulators.packet import Sensed

SITE = make_site(forecast={"motions": 20})
ROOF = shaken(SITE, ridgecrest()).sensor_m_s2[1000:3800]
"""With the P wave at 12.5 s."""


def spoilt(samples, *faults):
    sensed = Sensed(samples, samples[:, 0], np.arange(len(samples)) / 100, 100.0)
    return Faults.parse(faults).spoil_samples(sensed).acceleration_m_s2


@pytest.mark.parametrize(
    "fault",
    ["wild=20,0.12,e", "wild=16,3,zne", "step=20,2,n", "dead=20,99,zn", "unsigned=19.6"],
)
def test_fault_in_a_harmless_earthquake_raises_nothing(fault):
    samples = as_read(0.005 * ROOF) + np.array([0, 0.86, -0.64])
    messages = run_engine(SITE, spoilt(samples, fault))
    assert of_type(messages, "trigger")
    assert of_type(messages, "alarm") == []


@pytest.mark.parametrize(("lost", "every"), [(6, 50), (1, 10), (20, 200)])
def test_losing_a_tenth_of_the_samples_costs_under_half_a_second(lost, every):
    samples = as_read(ROOF[:2200])
    holed = np.where((np.arange(2200) % every >= every - lost)[:, None], np.nan, samples)
    clean_s, holed_s = (of_type(run_engine(SITE, x), "alarm")[0].t_s for x in (samples, holed))
    assert holed_s < clean_s + 0.5


def test_classifier_is_not_shown_a_gap():
    engine = Engine(SITE, 100, START)
    front_end = engine._front_end
    engine.feed(as_read(ROOF[:1402]))
    before = front_end.discriminant_features(15, front_end.picker.lta)
    engine.skip(2)
    after = front_end.discriminant_features(35, front_end.picker.lta)
    np.testing.assert_array_equal(after, before)


def test_record_without_a_vertical_is_read_from_its_horizontals():
    engine = Engine(SITE, 100, START)
    messages = engine.feed(as_read(ROOF) * [0, 1, 1])
    assert not engine._front_end.vertical_is_live
    assert of_type(messages, "alarm", state="raised")
    assert engine.faults[0].startswith("sensor stuck: no change on z;")


def test_horizontals_that_stick_in_the_shaking_give_no_all_clear():
    samples = as_read(np.vstack([ROOF, np.zeros((3000, 3))]))
    messages = Engine(SITE, 100, START).feed(spoilt(samples, "stuck=24,99,ne"))
    assert {alarm.state for alarm in of_type(messages, "alarm")} == {"raised"}


@pytest.mark.parametrize(
    ("lost", "dead_axes", "is_cleared"), [(0, [], True), (1, [], False), (0, [0], False)]
)
def test_only_a_sound_sensor_can_contradict_an_alarm(lost, dead_axes, is_cleared):
    """The P wave of a large earthquake fades away, and no S wave follows."""
    fading = np.clip(1 - (np.arange(len(ROOF)) - 1500) / 200, 0.002, 1)[:, None]
    samples = as_read(shaken(SITE, fading * ridgecrest()[1000:3800]).sensor_m_s2)
    samples[1700:, dead_axes] = samples[1700, dead_axes]
    samples[np.arange(len(samples)) % 12 < lost] = np.nan
    alarms = of_type(Engine(SITE, 100, START).feed(samples), "alarm")
    assert alarms[0].reason == "forecast"
    assert any(alarm.reason == "contradicted" for alarm in alarms) == is_cleared
