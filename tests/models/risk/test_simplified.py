import csv

import numpy as np
import pytest

from support.shared import DATA, needs_data
from swaycast.models.risk.p58 import look_up
from swaycast.models.risk.simplified import SimplifiedAnalysis, deflected_shape

X = np.linspace(0.1, 1, 10)


def test_the_shape_lies_between_a_shear_beam_and_a_bending_beam():
    assert deflected_shape(X, 5000) == pytest.approx((3 * X - X**3) / 2, abs=1e-3)
    assert deflected_shape(X, 0.1) == pytest.approx((20 * X**2 - 10 * X**3 + X**5) / 11, abs=1e-3)


def test_one_yielding_storey_by_hand():
    analysis = SimplifiedAnalysis(1, 4.0, 0.4, 300, yield_coefficient=0.2)
    response = analysis.response(np.array([0.3]), np.array([0.6]))
    spectral_m = 0.6 * 9.80665 * 0.16 / (4 * np.pi**2)
    c1, c2 = 1 + 2 / (60 * 0.16), 1 + 4 / (800 * 0.16)
    drift_factor = np.exp(0.75 - 0.044 * 0.4 - 0.010 * 3 - 2.58 + 2.30)
    assert response.drift_ratio[0, 0] == pytest.approx(drift_factor * c1 * c2 * spectral_m / 4)
    acceleration_factor = np.exp(0.66 - 0.25 * 0.4 - 0.080 * 3 - 0.039)
    assert response.floor_acceleration_g[0, 0] == pytest.approx(0.3 * acceleration_factor)


def shared_rows(name):
    with (DATA / "risk" / name).open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["Incomplete"] == "0"]


@needs_data
def test_shipped_fragilities_equal_the_reference_copy():
    for row in shared_rows("p58_school_fragility.csv"):
        entry = look_up(row["ID"])
        factor = 1 if row["Demand-Directional"] == "1" else 1.2
        medians = [float(row[f"LS{n}-Theta_0"]) for n in (1, 2, 3) if row[f"LS{n}-Family"]]
        assert factor * np.array(entry.medians) == pytest.approx(medians)
        assert entry.dispersions[0] == float(row["LS1-Theta_1"])
        assert entry.overhead == (row["Demand-Offset"] == "1")


def test_shipped_repairs_are_means():
    # P-58's partitions: a normal 2,677.5 in state 1, and a lognormal 6,825 in state 2.
    cost = look_up("C1011.001a").cost
    assert cost.few[:2] == pytest.approx((2677.5, 6825 * np.exp(0.5559**2 / 2)), rel=1e-3)
    # The joints' last limit state is two damage states, 4 to 1.
    assert look_up("B1041.002a").cost.few[2] == pytest.approx(0.8 * 49178 + 0.2 * 41378, rel=1e-3)
