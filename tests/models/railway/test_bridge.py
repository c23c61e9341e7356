import numpy as np
import pytest
from scipy.stats import norm

from swaycast.models.hazard.ground_motion import GroundMotionModel
from swaycast.models.hazard.magnitude import Magnitudes
from swaycast.models.hazard.shaking import Earthquake, Intensity
from swaycast.models.railway.bridge import Bridge, Switch, TrainLosses
from swaycast.models.railway.derailment import LognormalFragility
from swaycast.models.railway.zones import Line

GROUND = GroundMotionModel("akkar14", 560, "reverse")
TRAINS_PER_M = 0.5 / 3600 / 83


def bridge(both_zones=True):
    fragility = LognormalFragility(0.06, 0.3, (0.1, 0.25, 0.5), 0.3)
    losses = TrainLosses(508, 1, 5, 48, both_zones)
    return Bridge(GROUND, 1.03, fragility, Line(690, 200, 83, 3, 0.5, 10), Switch(0.05, 5), losses)


@pytest.mark.parametrize(
    ("magnitude", "distance_km", "sd_mm"), [(4.7, 82, 0.265), (6.7, 57, 20.78)]
)
def test_reference_spectral_displacements(magnitude, distance_km, sd_mm):
    earthquake = Earthquake(Magnitudes.exactly(magnitude), distance_km)
    assert 1000 * bridge().mean_sd_m(earthquake) == pytest.approx(sd_mm, rel=0.01)


def test_weak_shaking_costs_only_the_alarms_inspections():
    values = bridge().consequences(Intensity(sa_g=0.001), 5).values
    expected = [[0, 0], [(1420 + 240.7) * TRAINS_PER_M, 0]]
    assert values == pytest.approx(np.array(expected), rel=1e-3, abs=1e-12)


@pytest.mark.parametrize(
    ("both_zones", "at_risk_m"), [(True, (1682.5 + 770.7, 1420 + 240.7)), (False, (770.7, 240.7))]
)
def test_a_collapse_harms_trains_on_the_bridge_unless_taken_as_printed(both_zones, at_risk_m):
    values = bridge(both_zones).consequences(Intensity(sa_g=20), 5).values
    assert values[:, 1] == pytest.approx(508 * TRAINS_PER_M * np.array(at_risk_m), rel=1e-3)
    inspected_m = np.array([1682.5 + 770.7, 1420 + 240.7])
    hours = TRAINS_PER_M * (48 * np.array(at_risk_m) + inspected_m)
    assert values[:, 0] == pytest.approx(hours, rel=1e-3)


def test_the_hazard_integral_has_its_closed_form():
    earthquake = Earthquake(Magnitudes.normal(6.3, 0.4), 30)
    weights, ln_median_g, sigma = earthquake.motion(GROUND, 1.03)
    ln_sd_m = ln_median_g + np.log(9.80665 * (1.03 / 2 / np.pi) ** 2)
    collapse = weights @ norm.cdf((ln_sd_m - np.log(0.5)) / np.hypot(sigma, 0.3))
    weak, strong = bridge().chances(earthquake)
    assert weak.collapse + strong.collapse == pytest.approx(collapse, rel=0.002)
    assert strong.side == pytest.approx(weights @ norm.sf(np.log(0.05), ln_median_g, sigma))


def test_an_alarm_after_the_switch_has_tripped_gains_nothing():
    none, alarm = bridge().consequences(Intensity(sa_g=0.4), -6).values
    assert none[1] > 0.1
    assert alarm == pytest.approx(none)
