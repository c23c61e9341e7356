import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.signal import lsim

from swaycast.agent.site.building import BuildingSettings
from swaycast.hil.physics.building import shake

RATE_HZ = 100.0
TIME_S = np.arange(800) / RATE_HZ
MASSES = np.array([3e5, 2e5, 2e5, 1e5])
STIFFNESSES = np.array([4e8, 3e8, 2e8, 1e8])
STOREYS = {
    "storeys": 4,
    "height_m": 12.0,
    "masses_kg": MASSES.tolist(),
    "stiffnesses_n_m": STIFFNESSES.tolist(),
}


def ground(scale=1.0):
    noise = np.random.default_rng(1).normal(size=(len(TIME_S), 3))
    return scale * noise * np.sin(np.pi * TIME_S / 8)[:, None] ** 2


def stiffness_matrix(springs):
    above = springs[1:]
    return np.diag(springs + np.append(above, 0)) - np.diag(above, 1) - np.diag(above, -1)


def solve_coupled(masses, springs, damping, base):
    """Displacements and total accelerations from scipy, on the coupled equations."""
    mass, stiffness, count = np.diag(masses), stiffness_matrix(springs), len(masses)
    squares, shapes = eigh(stiffness, mass)
    dashpots = mass @ shapes @ np.diag(2 * damping * np.sqrt(squares)) @ shapes.T @ mass
    forces = -np.hstack([stiffness, dashpots]) / masses[:, None]
    system = np.vstack([np.eye(count, 2 * count, count), forces])
    drive = np.repeat([0.0, -1.0], count)[:, None]
    outputs = np.vstack([np.eye(count, 2 * count), forces])
    _, response, _ = lsim((system, drive, outputs, 0 * drive), base, TIME_S)
    return response[:, :count], response[:, count:]


def test_storeys_agree_with_scipy():
    shaking = shake(BuildingSettings(**STOREYS, damping=[0.02, 0.07]), ground(), RATE_HZ, floor=2)
    for axis, damping in enumerate([0.02, 0.07]):
        moved, total = solve_coupled(MASSES, STIFFNESSES, damping, ground()[:, axis + 1])
        drift = np.abs(np.diff(moved, prepend=0)).max(axis=1) / 3
        assert shaking.roof_displacement_m[:, axis] == pytest.approx(moved[:, -1], abs=1e-10)
        assert shaking.sensor_m_s2[:, axis + 1] == pytest.approx(total[:, 1], abs=1e-8)
        assert shaking.drift_ratio[:, axis] == pytest.approx(drift, abs=1e-10)
        assert shaking.floor_acceleration_m_s2[:, axis] == pytest.approx(abs(total).max(axis=1))


@pytest.mark.parametrize("storeys", [1, 10])
def test_uniform_building_agrees_with_scipy(storeys):
    building = BuildingSettings(storeys=storeys, height_m=35.0, period_s=[1.0, 0.6])
    shaking = shake(building, ground(), RATE_HZ, storeys)
    ones = np.ones(storeys)
    springs = ones * (2 * np.pi / 0.6) ** 2 / eigh(stiffness_matrix(ones))[0][0]
    moved, total = solve_coupled(ones, springs, 0.05, ground()[:, 2])
    assert shaking.roof_displacement_m[:, 1] == pytest.approx(moved[:, -1], abs=1e-10)
    assert shaking.sensor_m_s2[:, 2] == pytest.approx(total[:, -1], abs=1e-8)


def test_mode_table_gives_the_building_that_it_came_from():
    squares, shapes = eigh(stiffness_matrix(STIFFNESSES), np.diag(MASSES))
    modes = [
        {
            "period_s": float(2 * np.pi / np.sqrt(square)),
            "participation": shape @ MASSES * shape[-1],
            "shape": list(7 * shape),
        }
        for square, shape in zip(squares, shapes.T, strict=True)
    ]
    shaking = shake(BuildingSettings(storeys=4, height_m=12.0, modes=modes), ground(), RATE_HZ, 3)
    _, total = solve_coupled(MASSES, STIFFNESSES, 0.05, ground()[:, 1])
    assert shaking.sensor_m_s2[:, 1] == pytest.approx(total[:, 2], abs=1e-8)


def test_vertical_mode_grows_with_height():
    building = BuildingSettings(storeys=4, height_m=12.0, period_s=0.4, vertical_period_s=0.1)
    base = ground()[:, 0]
    _, roof = solve_coupled(np.ones(1), np.array([(20 * np.pi) ** 2]), 0.1, base)
    for floor in (0, 1, 4):
        expected = base + floor / 4 * (roof[:, 0] - base)
        vertical = shake(building, ground(), RATE_HZ, floor).sensor_m_s2[:, 0]
        assert vertical == pytest.approx(expected, abs=1e-8)


def test_yielding_building_agrees_with_opensees():
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError):
        pytest.skip("OpenSeesPy does not load here")
    shears, base = [8e5, 6e5, 4e5, 2e5], ground(12.0)
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for floor, (mass, spring, shear) in enumerate(zip(MASSES, STIFFNESSES, shears, strict=True), 1):
        ops.node(floor, 0.0, "-mass", mass)
        ops.uniaxialMaterial("Steel01", floor, shear, spring, 0.05)
        ops.element(
            "zeroLength", floor, floor - 1, floor, "-mat", floor, "-dir", 1, "-doRayleigh", 1
        )
    first, _, third = np.sqrt(eigh(stiffness_matrix(STIFFNESSES), np.diag(MASSES))[0][:3])
    ops.rayleigh(0.1 * first * third / (first + third), 0.0, 0.1 / (first + third), 0.0)
    ops.timeSeries("Path", 1, "-dt", 0.01, "-values", *base[:, 1])
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.test("NormDispIncr", 1e-10, 30)
    ops.analysis("Transient", "-noWarnings")
    expected = [0.0]
    for _ in TIME_S[1:]:
        assert ops.analyze(10, 0.001) == 0
        expected.append(ops.nodeDisp(4, 1))

    roof = shake(BuildingSettings(**STOREYS, yield_shears_n=shears), base, RATE_HZ, 4)
    elastic = shake(BuildingSettings(**STOREYS), base, RATE_HZ, 4)
    peak = np.abs(expected).max()
    assert np.abs(roof.roof_displacement_m[:, 0] - expected).max() < 0.01 * peak
    assert np.abs(elastic.roof_displacement_m[:, 0] - expected).max() > 0.3 * peak
