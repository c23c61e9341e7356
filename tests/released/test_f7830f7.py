"""What the first release wrote still opens, and nothing that it offered is missing.

That commit made the files in f7830f7/ from the demo record, and gave the expected values.
"""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from support import release
from support.commands import run
from support.surface import surface
from swaycast.agent import engine, site
from swaycast.agent.engine.engine import Engine
from swaycast.agent.fleet.monitor.history.store import Store
from swaycast.agent.messages.catalog import SITE_MESSAGES
from swaycast.agent.planning.assets.loading import KINDS
from swaycast.agent.site.site import load_site
from swaycast.agent.station.archive.reading import open_event

STORED = Path(__file__).parent / "f7830f7"
EVENT = STORED / "event"
MESSAGES = [json.loads(line) for line in (EVENT / "messages.jsonl").read_text().splitlines()]


def holds(now, stored):
    """Whether every stored field is still there, with its value."""
    if isinstance(stored, dict):
        return all(key in now and holds(now[key], value) for key, value in stored.items())
    return now == stored


def test_no_flag_key_or_field_is_missing():
    released = set((STORED / "surface.txt").read_text().splitlines())
    assert sorted(released - surface(KINDS)) == []


def test_the_python_names_stay():
    assert (engine.Engine, site.load_site) == (Engine, load_site)
    methods = ("feed", "skip", "finish", "set_rate", "set_clock", "hear_regional", "warm_up")
    assert all(callable(getattr(Engine, name)) for name in methods)


def test_a_site_file_opens():
    opened = load_site(STORED / "site.toml")
    assert (opened.building.storeys, opened.building.period_s) == (10, (1.0, 1.0))
    assert (opened.alarm[0].name, opened.alarm[0].threshold) == ("lifts", 0.015)


def test_an_asset_file_gives_the_same_decision():
    earthquake = ("--magnitude", 6.5, "--distance-km", 20)
    report = json.loads(
        run("swaycast", "assess", STORED / "asset.toml", *earthquake, "--json").stdout
    )
    assert report["action"] == "park the scanner"
    assert report["consequences"]["none"]["cost"] == pytest.approx(22594.8, rel=1e-3)


def test_messages_keep_every_field():
    assert {message["type"] for message in MESSAGES} == {"trigger", "forecast", "alarm", "summary"}
    for stored in MESSAGES:
        message = SITE_MESSAGES[stored["type"]].model_validate(stored)
        assert holds(message.model_dump(mode="json"), stored)


def test_a_saved_event_opens_whole(tmp_path):
    event = open_event(EVENT)
    assert len(event.messages) == len(MESSAGES)
    assert len(event.record.acceleration_m_s2) == pytest.approx(2204, abs=10)
    done = run("swaycast", "report", EVENT, "--out", tmp_path / "report.html")
    assert done.returncode == 0, done.stderr


def test_a_fitted_model_still_forecasts(tmp_path):
    text = (EVENT / "site.toml").read_text()
    model = json.dumps(str(STORED / "model.json"))
    (tmp_path / "site.toml").write_text(text.replace("[forecast]", f"[forecast]\nmodel = {model}"))
    done = run("swaycast", "replay", tmp_path / "site.toml", EVENT / "record.mseed", "--json")
    forecasts = [m for m in map(json.loads, done.stdout.splitlines()) if m["type"] == "forecast"]
    nearest = min(forecasts, key=lambda forecast: abs(forecast["window_s"] - 3.14))
    assert nearest["peak"]["roof_displacement_m"]["median"] == pytest.approx(0.0444, rel=0.15)


@pytest.mark.skipif(not release.MODEL.is_file(), reason="../shared/released is absent")
def test_its_shipped_model_gives_the_same_medians():
    assert release.median_shifts_percent().max() <= release.TARGET_PERCENT


def test_a_monitor_history_opens_whole(tmp_path):
    with closing(Store(Path(shutil.copy(STORED / "history.sqlite", tmp_path)))) as store:
        ((site_id, heard_s, status),) = store.sites(10)
        episode = store.episode(site_id, MESSAGES[0]["event"], test=False)
        assert (site_id, status.state) == ("hall-a", "offline")
        assert episode.alarms == ["lifts"]
        assert holds(episode.measured.model_dump(), MESSAGES[-1]["measured"])
        assert episode.points[0].window_s == 1.04
        assert store.trends(site_id, heard_s)["hour"]
