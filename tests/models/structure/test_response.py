import numpy as np
import pytest
from scipy import linalg, signal

from support.engine import ridgecrest, strong_part
from support.opensees import opensees_peaks
from swaycast.kernels.lanes import table
from swaycast.models.structure import building
from swaycast.models.structure.building import uniform_frame
from swaycast.models.structure.demands import QUANTITIES
from swaycast.models.structure.response import Ensemble, draw_scales, floor_acceleration, respond


def storeys_of(count, period_s):
    masses, stiffnesses = np.full(count, 1e5), np.linspace(1, 0.6, count)
    first = building.shear_modes(masses, stiffnesses)[0][0]
    return masses, stiffnesses * (2 * np.pi / period_s / first) ** 2


def scipy_response(masses, stiffnesses, damping, ground):
    """Floor displacements and total accelerations, from the full matrices."""
    count = len(masses)
    drift_of = np.eye(count) - np.eye(count, k=-1)
    mass, stiffness = np.diag(masses), drift_of.T @ np.diag(stiffnesses) @ drift_of
    squares, shapes = linalg.eigh(stiffness, mass)
    dampers = mass @ shapes @ np.diag(2 * damping * np.sqrt(squares)) @ shapes.T @ mass
    totals = -np.hstack([stiffness, dampers]) / masses[:, None]
    a = np.vstack([np.eye(count, 2 * count, count), totals])
    b = np.r_[np.zeros(count), -np.ones(count)][:, None]
    c = np.vstack([np.eye(count, 2 * count), totals])
    from_rest = np.r_[0, ground]
    _, out, _ = signal.lsim(
        (a, b, c, np.zeros((2 * count, 1))), from_rest, np.arange(len(from_rest)) / 100
    )
    return out[1:, :count], out[1:, count:]


@pytest.mark.parametrize(
    ("count", "period_s"), [(1, 0.05), (1, 1.0), (3, 0.3), (10, 1.0), (20, 12.0)]
)
def test_linear_response_is_scipys(count, period_s):
    ground = strong_part()[:1998]
    masses, stiffnesses = storeys_of(count, period_s)
    frame = building.elastic_frame(3.0 * count, masses, stiffnesses, 0.05)
    moved, totals = scipy_response(masses, stiffnesses, 0.05, ground)
    demands, roof = respond(frame, ground[:, None])
    np.testing.assert_allclose(roof[:, 0], moved[:, -1], atol=1e-3 * np.abs(moved).max())
    drifts = np.abs(np.diff(moved, axis=1, prepend=0)).max(axis=0) / 3
    np.testing.assert_allclose(demands.drift_ratio[:, 0], drifts, rtol=1e-3)
    np.testing.assert_allclose(
        demands.floor_acceleration_m_s2[:, 0], np.abs(totals).max(axis=0), rtol=1e-3
    )
    np.testing.assert_allclose(floor_acceleration(frame, 1, ground), totals[:, 0], atol=5e-3)
    assert demands.pga_m_s2[0] == pytest.approx(np.abs(ground).max())


@pytest.mark.parametrize("yielding", [False, True])
@pytest.mark.parametrize(
    ("count", "period_s"), [(1, 0.1), (1, 0.5), (3, 0.3), (10, 1.0), (20, 2.0), (20, 0.4)]
)
def test_peaks_are_within_2_percent_of_opensees(count, period_s, yielding):
    pytest.importorskip("openseespy.opensees")
    ground = strong_part(15)
    masses, stiffnesses = storeys_of(count, period_s)
    frame, strengths = building.elastic_frame(count, masses, stiffnesses, 0.05), None
    if yielding:
        strengths = respond(frame, ground[:, None])[0].drift_ratio[:, 0] * stiffnesses / 3
        frame = building.yielding_frame(count, masses, stiffnesses, strengths, 0.05, 0.05)
    roof, drifts, accelerations = opensees_peaks(
        ground, masses, stiffnesses, strengths, substeps=10
    )
    ours, _ = respond(frame, ground[:, None])
    assert ours.roof_displacement_m[0] == pytest.approx(roof, rel=0.02)
    np.testing.assert_allclose(ours.drift_ratio[:, 0], drifts, rtol=0.02)
    assert ours.floor_acceleration_m_s2.max() == pytest.approx(accelerations.max(), rel=0.02)


def test_one_storey_gives_the_same_peaks_with_and_without_a_trace():
    frame, ground = uniform_frame(1, 3.5, 0.7, 0.05), ridgecrest()[2200:3500, 1:]
    ensemble, lanes = Ensemble(frame, 2), table(len(ground), 2)
    lanes[:, :2] = ground
    ensemble.advance(lanes[:601])
    ensemble.advance(lanes[601:])
    traced, _ = respond(frame, ground)
    for name in QUANTITIES:
        np.testing.assert_allclose(getattr(ensemble.demands(), name), getattr(traced, name), 1e-5)


def test_a_very_stiff_yielding_building_stays_stable_and_moves_with_the_ground():
    masses, stiffnesses = storeys_of(20, 0.02)
    frame = building.yielding_frame(60, masses, stiffnesses, np.full(20, 1e9), 0.0, 0.2)
    demands, _ = respond(frame, strong_part(10)[:, None])
    assert demands.floor_acceleration_m_s2.max() == pytest.approx(demands.pga_m_s2[0], rel=0.1)


def test_200_storeys_keep_20_modes_and_the_roofs_peak():
    ground = strong_part(10)
    masses, stiffnesses = storeys_of(200, 8.0)
    frame = building.elastic_frame(700, masses, stiffnesses, 0.05)
    moved, _ = scipy_response(masses, stiffnesses, 0.05, ground)
    assert len(frame.dampings) == 20
    peak = respond(frame, ground[:, None])[0].roof_displacement_m[0]
    assert peak == pytest.approx(np.abs(moved[:, -1]).max(), rel=0.01)


@pytest.mark.parametrize("strength", [None, 1e12])
def test_each_lane_is_its_own_building(strength):
    ground, (masses, stiffnesses) = strong_part(), storeys_of(1, 0.8)
    frame = building.elastic_frame(3, masses, stiffnesses, 0.05)
    if strength:
        frame = building.yielding_frame(3, masses, stiffnesses, np.array([strength]), 0.05, 0.05)
    springs, dampers = scales = np.array([np.linspace(0.6, 1.5, 18), np.linspace(2, 0.5, 18)])
    ensemble = Ensemble(frame, 18, scales)
    for half in np.split(ground, [777]):
        ensemble.advance(table(len(half), 18, half[:, None]))
    for lane in (0, 9, 17):
        damping = 0.05 * dampers[lane] / np.sqrt(springs[lane])
        moved, _ = scipy_response(masses, stiffnesses * springs[lane], damping, ground)
        assert ensemble.demands().roof_displacement_m[lane] == pytest.approx(
            np.abs(moved).max(), rel=0.01
        )


def test_drawn_properties_have_the_nominal_mean_and_the_stated_variation():
    variation = building.Variation(stiffness=0.2, damping=0.4)
    springs, dampers = draw_scales(variation, 1000, np.random.default_rng(0))
    assert (springs.mean(), dampers.mean()) == pytest.approx((1, 1), abs=0.002)
    assert (springs.std(), dampers.std()) == pytest.approx((0.2, 0.4), rel=0.02)
