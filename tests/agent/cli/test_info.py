import json

import pytest

from support.commands import run


def test_channels_of_every_file_are_listed(tmp_path):
    (tmp_path / "a.csv").write_text("time_s,z_gal,e_gal\n0,980,1\n0.02,983,1\n0.04,980,-5\n")
    (tmp_path / "b.txt").write_text("0 1\n0.01 3\n")
    result = run("swaycast", "info", "a.csv", "b.txt", "--units", "g", "--json", cwd=tmp_path)
    keys = ("component", "rate_hz", "samples", "peak_m_s2")
    assert [[each[key] for key in keys] for each in json.loads(result.stdout)["channels"]] == [
        ["z", 50, 3, pytest.approx(0.02)],
        ["e", 50, 3, pytest.approx(0.04)],
        [None, 100, 2, pytest.approx(9.80665)],
    ]
    assert "50 Hz  3 samples  peak 0.04 m/s²" in run("swaycast", "info", tmp_path / "a.csv").stdout


def test_a_mistake_exits_with_status_2(tmp_path):
    (tmp_path / "b.txt").write_text("0 1\n0.01 3\n")
    result = run("swaycast", "info", "b.txt", "--json", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("swaycast: b.txt: ")
    assert "--units" in result.stderr
