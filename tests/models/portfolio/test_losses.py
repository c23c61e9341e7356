import csv

import pytest

from support.shared import DATA, needs_data
from swaycast.models.portfolio import hazus
from swaycast.models.portfolio.inventory import hazus_types
from swaycast.models.portfolio.losses import Alarm, casualties_per_occupant

STATES = ("slight", "moderate", "extensive", "complete")


def reference(name):
    return list(csv.DictReader((DATA / "risk" / name).read_text().splitlines()))


def test_reference_casualties_of_complete_damage():
    rates = casualties_per_occupant("URML", Alarm())[-1]
    assert rates == pytest.approx([0.21484, 0.12467], abs=1e-5)


@pytest.mark.parametrize(
    ("occupancy", "left"), [("COM4", 0.72), ("IND2", 0.81), ("COM6", 0.81), ("RES1", 0.9)]
)
def test_reference_downtime_left_by_an_alarm(occupancy, left):
    assert Alarm().downtime_factor(occupancy) == pytest.approx(left)


def test_every_hazus_type_has_casualty_rates():
    assert {kind.structure for kind in hazus_types().values()} == set(hazus.COLLAPSE_GIVEN_COMPLETE)
    assert hazus_types()["URML-PC"].medians_g == (0.13, 0.17, 0.26, 0.37)


@needs_data
def test_downtime_equals_an_independent_transcription():
    rows = {(row["occupancy"], row["table_id"]): row for row in reference("hazus_downtime.csv")}
    for occupancy in {occupancy for occupancy, _ in rows}:
        days, shares = rows[occupancy, "11-8"], rows[occupancy, "11-9"]
        expected = [float(days[state]) * float(shares[state]) for state in STATES]
        assert hazus.DOWNTIME_DAYS[occupancy] == pytest.approx(expected), occupancy


@needs_data
def test_casualty_rates_equal_an_independent_transcription():
    for row in reference("hazus_indoor_casualty_rates.csv"):
        structure, state = row["structure"], row["damage_state"].removesuffix("_no_collapse")
        if state == "collapse":
            rates = hazus.collapse_casualty_rates(structure)
        else:
            rates = hazus.standing_casualty_rates(structure)[STATES.index(state)]
        assert rates == pytest.approx([float(row[f"severity_{n}"]) for n in (1, 2, 3, 4)]), row
    rows = reference("hazus_collapse_rates.csv")
    expected = {row["structure"]: float(row["p_collapse_given_complete"]) for row in rows}
    assert expected == hazus.COLLAPSE_GIVEN_COMPLETE
