import json

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from support.commands import run
from support.engine import SITE_FILE, as_read, make_site, ridgecrest, shaken
from support.shared import DATA, needs_data

HEADER = "time_s,z_m_s2,n_m_s2,e_m_s2"
GROUND = ridgecrest()[1200:4700]
SHAKING = shaken(make_site(), GROUND)


def write_csv(path, samples, rate_hz=100):
    rows = np.column_stack([np.arange(len(samples)) / rate_hz, samples])
    np.savetxt(path, rows, "%.6f", ",", header=HEADER, comments="")
    return path


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site.toml").write_text(SITE_FILE)
    return tmp_path / "site.toml"


def replayed(*arguments):
    done = run("swaycast", "replay", *arguments, "--json")
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_a_roof_record_and_its_ground_motion_tell_the_same_story(site, tmp_path):
    roof = write_csv(tmp_path / "roof.csv", as_read(SHAKING.sensor_m_s2))
    ground = write_csv(tmp_path / "ground.csv", as_read(GROUND))
    for file, options in ((roof, []), (ground, ["--at", "ground", "--method", "paper"])):
        messages = replayed(site, file, *options)
        assert {(m["record"], m["schema"], m["site"], m["test"]) for m in messages} == {
            (str(file), 1, "hall-a", False)
        }
        assert messages[1]["method"] == ("paper" if options else "calibrated")
        measured = messages[-1]["measured"]["roof_displacement_m"]
        assert measured == pytest.approx(SHAKING.peak("roof_displacement_m"), rel=0.02)


def test_people_get_lines_and_quiet_records_say_so(site, tmp_path):
    roof = write_csv(tmp_path / "roof.csv", as_read(SHAKING.sensor_m_s2))
    calm = write_csv(tmp_path / "calm.csv", as_read(np.zeros((500, 3))))
    printed = run("swaycast", "replay", site, roof, calm).stdout
    assert "lifts raised (forecast" in printed
    assert printed.endswith("calm.csv\n  nothing was detected\n")


def test_an_unusable_rate_is_named_before_anything_is_printed(site, tmp_path):
    slow = write_csv(tmp_path / "slow.csv", GROUND[::10], 10)
    done = run("swaycast", "replay", site, write_csv(tmp_path / "good.csv", GROUND), slow)
    assert (done.returncode, done.stdout) == (2, "")
    assert "slow.csv" in done.stderr
    assert "10 Hz" in done.stderr


@needs_data
def test_real_records_give_the_same_messages_in_any_chunks(site):
    files = sorted(DATA.glob("ground/*/*.mseed"))[::60]
    small, large = (
        replayed(site, *files, "--at", "ground", "--chunk", size) for size in (13, 99999)
    )
    assert small == large
    assert len({m["record"] for m in small if m["type"] == "forecast"}) >= len(files) - 1


@pytest.mark.parametrize(
    ("rate_hz", "options", "most"), [(100, [], 0.3), (50, [], 0.3), (100, ["--smooth"], 0.25)]
)
def test_separate_writes_the_ground_at_the_records_times(site, tmp_path, rate_hz, options, most):
    step = 100 // rate_hz
    roof = write_csv(tmp_path / "roof.csv", as_read(SHAKING.sensor_m_s2)[:3000:step], rate_hz)
    done = run(
        "swaycast", "separate", site, roof, "--out", tmp_path / "out.csv", "--json", *options
    )
    assert json.loads(done.stdout)["lag_s"] == (None if options else 0.4)
    assert (tmp_path / "out.csv").read_text().startswith(HEADER + "\n")
    rows, truth = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1), GROUND[:3000:step]
    np.testing.assert_allclose(rows[:, 0], np.arange(len(truth)) / rate_hz)
    # Faster waves than the building's highest mode never reach its roof.
    band = butter(4, (0.3, 8), "bandpass", fs=rate_hz, output="sos")
    recovered, true = (sosfiltfilt(band, a[:-50], axis=0) for a in (rows[:, 2:], truth[:, 1:]))
    assert np.linalg.norm(recovered - true) < most * np.linalg.norm(true)


def test_separate_does_not_overwrite_its_input(site, tmp_path):
    roof = write_csv(tmp_path / "roof.csv", GROUND)
    before = roof.read_bytes()
    assert run("swaycast", "separate", site, roof, "--out", roof).returncode == 2
    assert roof.read_bytes() == before
