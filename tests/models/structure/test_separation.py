import numpy as np
import pytest
from scipy import signal

from support.engine import make_site, ridgecrest, shaken
from swaycast.agent.site.structure import building_model
from swaycast.kernels import ukf
from swaycast.models.structure.reference_filter import ReferenceFilter
from swaycast.models.structure.response import respond
from swaycast.models.structure.separation import InputEstimator, frame_lag, recover_ground
from swaycast.models.structure.state_space import filter_model, resting_state

BAND = signal.butter(4, [0.3, 8], "band", fs=100, output="sos")
GROUND = ridgecrest()[2200:4400]
STOREYS = {"storeys": 3, "height_m": 10, "masses_kg": 1e5, "stiffnesses_n_m": 2.2e8}
BUILDINGS = {
    "oscillator": {"storeys": 1, "height_m": 3, "period_s": 0.5},
    "mid": {"storeys": 10, "height_m": 35, "period_s": 1.0},
    "yielding": {**STOREYS, "yield_shears_n": [1.2e6, 1e6, 6e5]},
    "modes": {
        "storeys": 6,
        "height_m": 20,
        "modes": [
            {"period_s": 0.6, "participation": 1.3},
            {"period_s": 0.19, "participation": -0.4},
        ],
    },
}


def case(name, floor=None):
    site = make_site(building=BUILDINGS[name], sensor={"floor": floor})
    return building_model(site.building).north, site.sensor_floor, shaken(site, GROUND)


def misfit(ground):
    error, truth = (
        signal.sosfiltfilt(BAND, x)[:-100] for x in (ground - GROUND[:, 1], GROUND[:, 1])
    )
    return np.linalg.norm(error) / np.linalg.norm(truth)


@pytest.mark.parametrize("doubt", [1, 5], ids=["settled", "unsettled"])
@pytest.mark.parametrize("name", BUILDINGS)
def test_agrees_with_filterpy(name, doubt):
    frame, floor, shaking = case(name)
    model = filter_model(frame, floor, 20)
    results = []
    for run in (ukf.run_filter, ReferenceFilter(model).run):
        state, line = resting_state(model), np.r_[np.zeros(20), shaking.sensor_m_s2[1200:1800, 1]]
        state.covariance[:] *= doubt
        run(model, state, line)
        results.append(np.r_[line, state.mean, state.plastic])
    assert state.plastic.any() == (name == "yielding")
    np.testing.assert_allclose(*results, rtol=0, atol=1e-6, equal_nan=False)


@pytest.mark.parametrize(
    ("name", "floor", "most"),
    [
        ("oscillator", None, 0.1),
        ("mid", None, 0.1),
        ("mid", 4, 0.2),
        ("modes", None, 0.25),  # Two modes of six storeys are a poor model, which is regularised.
        ("yielding", None, 0.3),
    ],
)
def test_recovers_the_ground_under_an_independent_building(name, floor, most):
    frame, floor, shaking = case(name, floor)
    ground = recover_ground(frame, floor, shaking.sensor_m_s2[:, 1], frame_lag(frame))
    assert misfit(ground) < most < misfit(shaking.sensor_m_s2[:, 1]) / 2
    peak = respond(frame, ground[:, None])[0].roof_displacement_m[0]
    assert peak == pytest.approx(np.abs(shaking.roof_displacement_m[:, 0]).max(), rel=most)


def test_the_smoother_beats_the_causal_filter():
    frame, floor, shaking = case("mid")
    causal, smooth = (
        recover_ground(frame, floor, shaking.sensor_m_s2[:, 1], lag) for lag in (5, None)
    )
    assert misfit(smooth) < min(0.1, misfit(causal) / 2)


def test_a_settled_estimate_owes_nothing_to_later_samples():
    frame, floor, shaking = case("mid")
    whole, part = (
        recover_ground(frame, floor, shaking.sensor_m_s2[:n, 1], 40) for n in (2000, 1000)
    )
    np.testing.assert_array_equal(whole[:960], part[:960])


@pytest.mark.parametrize("name", ["mid", "yielding"])
def test_a_diverged_filter_resets_and_recovers(name):
    frame, floor, shaking = case(name)
    estimator = InputEstimator(frame, floor, 30)
    if frame.yielding:
        estimator.state.covariance[:] *= -1
    else:
        estimator.state.mean[0] = np.inf
    ground = np.ones((600, 3))
    estimator.separate(np.ones((10, 3)), 1, ground[:10])
    assert estimator.diverged and not ground[:10, 1].any()
    estimator.separate(0.1 * shaking.sensor_m_s2[:600], 1, ground)
    assert not estimator.diverged
    assert np.corrcoef(ground[30:580, 1], GROUND[:550, 1])[0, 1] > 0.8


@pytest.mark.parametrize("lag", [0, 4, 40])
def test_an_elastic_building_gets_what_filterpy_gives(lag):
    frame, floor, shaking = case("mid")
    readings, lines = shaking.sensor_m_s2[:200].copy(), []
    for reference in (False, True):
        estimator, ground = InputEstimator(frame, floor, lag, reference), np.zeros((200, 3))
        for hop in range(0, 200, 10):
            estimator.separate(readings[hop : hop + 10], 2, ground[hop : hop + 10])
        assert not ground[:, :2].any()
        lines.append(np.r_[ground[:, 2], estimator.provisional])
    np.testing.assert_allclose(*lines, atol=1e-7 * np.abs(lines[1]).max())
