import csv
import json

import numpy as np
import pytest

from support.commands import run
from support.engine import SITE_FILE, ridgecrest
from support.shared import DATA, needs_data
from swaycast.agent.records.miniseed import write_miniseed
from swaycast.agent.records.record import Record
from swaycast.agent.site.model_file import load_model
from swaycast.hil.scoring.catalog import read_catalog, split_by_sequence
from swaycast.models.errors import InputError

HEADER = "path,event_id,magnitude,hypocentral_km,p_time_s\n"
PARTS = ("--part", "in-service", "--part", "standard", "--part", "quick")
EVENTS = {"=big": 1.0, "middling": 0.1, "small": 0.02}


@pytest.fixture
def catalog(tmp_path):
    rows = []
    for index, (event, scale) in enumerate(EVENTS.items()):
        write_miniseed(
            tmp_path / f"{index}.mseed", Record("", 100, scale * ridgecrest()[1700:4200])
        )
        rows.append(f"{index}.mseed,{event},{7 - index},35,5.5\n")
    (tmp_path / "catalog.csv").write_text(HEADER + "".join(rows))
    return tmp_path / "catalog.csv"


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_quiet_start_is_extended_until_p_is_at_20_s(catalog):
    ground = read_catalog(catalog)[0].ground_m_s2()
    np.testing.assert_allclose(ground[2000:], ridgecrest()[2250:4200], atol=1e-3)
    assert 0 < np.abs(ground[:1900]).max() < 0.01


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("9.mseed,a,6,30,5", "line 2.*no file"),
        ("0.mseed,a,66,30,5", "magnitude is 66"),
        ("0.mseed,a,6,30,", "p_time_s"),
        ("", "no records"),
    ],
)
def test_a_bad_catalog_is_refused(catalog, row, said):
    catalog.write_text(HEADER + row)
    with pytest.raises(InputError, match=said):
        read_catalog(catalog)


def test_earthquakes_near_in_place_and_time_or_named_alike_are_one_sequence(catalog):
    rows = [
        "main,2020-01-01T00:00Z,35,139,",
        "after,2020-01-20,35.2,139,",
        "later,2021-01-01,35,139,",
        "far,2020-01-01,40,139,swarm",
        "undated,,,,swarm",
    ]
    header = (
        "path,magnitude,hypocentral_km,p_time_s,event_id,origin_time,event_lat,event_lon,sequence"
    )
    catalog.write_text("\n".join([header, *(f"0.mseed,6,30,5,{row}" for row in rows)]))
    sequences = [entry.sequence for entry in read_catalog(catalog)]
    assert sequences == ["after", "after", "later", "far", "far"]


def test_cross_validation_never_shows_a_model_its_own_earthquakes(catalog, tmp_path):
    out = tmp_path / "out"
    done = run("swaycast-hil", "score", catalog, "--refit", "--out", out, "--json", *PARTS)
    report = json.loads(done.stdout)
    assert (report["protocol"], report["events"]) == ("cross-validated by event", 3)
    assert {row["method"] for row in report["alarms"]} == {"calibrated", "mems", "paper", "switch"}
    assert list(report)[3] == "in_service"
    assert {row["method"] for row in report["in_service"]} == {"swaycast", "switch"}
    by_engine = {
        row["building"]: row["bias"]
        for row in report["forecasts"]
        if (row["method"], row["at_s"]) == ("calibrated", 3)
    }
    quickly = {row["building"]: row["bias_3_s"] for row in report["quick"]}
    assert quickly == pytest.approx(by_engine, abs=0.2)
    records = rows_of(out / "records.csv")
    assert {row["event"] for row in records} == {"'=big", "middling", "small"}
    for row in records:
        seen = load_model(out / f"model-without-fold-{row['fold']}.json").fitted_to["events"]
        assert set(EVENTS) - set(seen) == {row["event"].lstrip("'")}
    assert {path.name for path in out.glob("*.png")} == {
        "in_service.png",
        "alarms.png",
        "errors.png",
        "forecasts.png",
    }


def test_a_users_model_is_fitted_used_and_scored_only_on_what_it_has_not_seen(catalog, tmp_path):
    model = tmp_path / "region.json"
    done = run(
        "swaycast-hil",
        "calibrate",
        catalog,
        "--exclude-event",
        "middling",
        "--out",
        model,
        "--json",
    )
    assert json.loads(done.stdout)["fitted_to"]["events"] == ["=big", "small"]
    parts = ("--part", "standard", "--part", "discrimination")
    done = run(
        "swaycast-hil", "score", catalog, "--model", model, "--out", tmp_path / "out", *parts
    )
    assert done.stdout.startswith("1 records of 1 earthquakes, held out.")
    # Both earthquakes that it knows are this one, scaled.
    errors = [
        row for row in rows_of(tmp_path / "out" / "forecasts.csv") if row["method"] == "calibrated"
    ]
    assert max(float(row["rms"]) for row in errors) < 0.4
    (tmp_path / "site.toml").write_text(SITE_FILE + '[forecast]\nmodel = "region.json"\n')
    printed = run(
        "swaycast", "replay", tmp_path / "site.toml", tmp_path / "0.mseed", "--at", "ground"
    ).stdout
    assert "lifts raised (forecast" in printed


@needs_data
def test_the_shared_catalog_is_weighted_by_event():
    entries = read_catalog(DATA)
    assert (len(entries), sum(entry.everyday for entry in entries)) == (1173, 592)
    folds = split_by_sequence(entries, 5)
    for sequence in ("tw1999", "ca2019", "co2019"):
        assert len({f for e, f in zip(entries, folds, strict=True) if sequence in e.event}) == 1
    assert {entry.weight for entry in entries if entry.event == "tw19990920_chichitaiwan"} == {
        0.125
    }
