import numpy as np
import pytest
from scipy.stats import norm

from swaycast.models.errors import InputError
from swaycast.models.hazard.ground_motion import GroundMotionModel
from swaycast.models.hazard.magnitude import Magnitudes
from swaycast.models.hazard.shaking import Earthquake, Intensity
from swaycast.models.risk.action import Action
from swaycast.models.risk.building import Building
from swaycast.models.risk.component import Collapse, Component, UnitLoss
from swaycast.models.risk.fragility import Fragility
from swaycast.models.risk.losses import LossModel, Response
from swaycast.models.risk.simplified import SimplifiedAnalysis

GROUND = GroundMotionModel("bssa14", 352.1, convert_distance=False)
ALARM = Action("alarm", 2, {"components": {"cost": 0.75}}, {"cost": 10}, {"cost": 1})
EARTHQUAKE = Earthquake(Magnitudes.exactly(6), 30)
# BSSA14 for that earthquake.
PGA_G, PGA_SIGMA, SA_G, SA_SIGMA = 0.09662, 0.605, 0.16566, 0.6168


def thing(demand, median, dispersion=0.4, **keys):
    loss = {"cost": UnitLoss((100,), (100,))}
    return Component("thing", demand, Fragility((median,), (dispersion,)), (loss,), **keys)


def building(components, collapse=None):
    losses = LossModel(2, ["cost"], components, collapse, [ALARM])
    return Building(losses, SimplifiedAnalysis(2, 8, 0.4, 352.1), GROUND, demand_dispersion=0.3)


def test_the_matrix_at_the_medians():
    collapse = Collapse("pga_g", Fragility((0.3,), (0.6,)), {"cost": 1000})
    asset = building([thing("pga_g", 0.3, quantity=2)], collapse)
    none, alarm = asset.consequences(Intensity(pga_g=0.3), 2).values[:, 0]
    # It stands half the time; then one of two units breaks on average, and none in 1 of 4.
    assert none == pytest.approx(500 + 0.5 * 100, rel=1e-3)
    assert alarm == pytest.approx(500 + 0.5 * 25 + 10 / 8 + 1, rel=1e-3)


@pytest.mark.parametrize(("lead_s", "actions"), [(2, ("none", "alarm")), (1.9, ("none",))])
def test_an_action_needs_its_time(lead_s, actions):
    asset = building([thing("pga_g", 0.3)])
    assert asset.consequences(Intensity(pga_g=0.3), lead_s).actions == actions


@pytest.mark.parametrize("dispersion", [0.1, 0.6])
@pytest.mark.parametrize("median", [0.02, 0.3, 3])
@pytest.mark.parametrize(
    ("demand", "shaking_g", "sigma"), [("pga_g", PGA_G, PGA_SIGMA), ("sa_g", SA_G, SA_SIGMA)]
)
def test_a_building_level_fragility_has_a_closed_form(demand, shaking_g, sigma, median, dispersion):
    expected = 100 * norm.cdf(np.log(shaking_g / median) / np.hypot(sigma, dispersion))
    matrix = building([thing(demand, median, dispersion)]).consequences(EARTHQUAKE, 5)
    assert matrix.values[0, 0] == pytest.approx(expected, rel=0.02)


def test_pga_and_sa_are_correlated():
    asset = building([thing("pga_g", PGA_G), thing("sa_g", SA_G)])
    rho = 0.7321 * PGA_SIGMA * SA_SIGMA / np.hypot(PGA_SIGMA, 0.4) / np.hypot(SA_SIGMA, 0.4)
    neither = 1 / 4 + np.arcsin(rho) / (2 * np.pi)
    assert asset.outcome(EARTHQUAKE)[0] == pytest.approx(1 - neither, abs=1e-3)


def test_demand_dispersion_adds_to_the_fragilitys():
    asset = building([thing("floor_acceleration_g", 0.5, storeys=(2,), overhead=True)])
    roof_g = 0.2 * np.exp(0.66 - 0.25 * 0.4 - 0.080 - 0.039)
    expected = norm.cdf(np.log(roof_g / 0.5) / np.hypot(0.4, 0.3))
    assert asset.outcome(Intensity(0.2, 0.4))[0] == pytest.approx(expected, rel=1e-3)


def test_eq_10_averages_over_magnitude():
    asset = building([thing("drift_ratio", 0.003)])
    both = Earthquake(Magnitudes(np.array([5.0, 7.0]), np.array([0.9, 0.1])), 30)
    small, large = (asset.outcome(Earthquake(Magnitudes.exactly(m), 30)) for m in (5, 7))
    assert asset.outcome(both) == pytest.approx(0.9 * small + 0.1 * large)


@pytest.mark.parametrize(
    ("demand", "keys", "broken"),
    [
        ("drift_ratio", {}, 2),
        ("drift_ratio", {"storeys": (1, 2)}, 0),
        ("floor_acceleration_g", {"overhead": True}, 2),
        ("floor_acceleration_g", {}, 1),
        ("peak_drift_ratio", {}, 1),
    ],
)
def test_each_storey_feels_its_own_floor_or_the_nearest_watched(demand, keys, broken):
    only_roof = np.array([[0.0], [0.0], [10.0]])
    response = Response(np.array([1, 2, 5]), only_roof, only_roof, np.zeros(1), np.zeros(1))
    model = LossModel(5, ["cost"], [thing(demand, 0.1, **keys)], None, [])
    assert model.outcomes(response)[0, 2] == pytest.approx(100 * broken, abs=1e-6)


def test_repair_gets_cheaper_in_bulk():
    loss = UnitLoss(few=(10, 100), many=(4, 40), quantities=(2, 6))
    assert loss.total(np.array([[1, 2, 0], [0, 2, 10]])) == pytest.approx([10, 2 * 7 + 2 * 70, 400])


def test_a_missing_intensity_is_named():
    with pytest.raises(InputError, match="needs Sa"):
        building([thing("drift_ratio", 0.01)]).consequences(Intensity(pga_g=0.2), 5)


@pytest.mark.parametrize(
    ("medians", "dispersions"), [((0.4, 0.3), (0.4, 0.4)), ((0.3, 0.35), (0.2, 0.9))]
)
def test_crossing_fragilities_are_named(medians, dispersions):
    with pytest.raises(InputError, match="cross: damage state 2"):
        Fragility(medians, dispersions).check()


def test_a_crossing_far_in_the_tail_is_harmless():
    joints = Fragility((0.02, 0.0275, 0.05), (0.4, 0.3, 0.3))
    joints.check()
    assert joints.state_probabilities(np.linspace(-12, 2, 500)).min() >= 0
