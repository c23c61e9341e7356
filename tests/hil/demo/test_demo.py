import json

import pytest

from support.commands import run


def test_demo_raises_its_alarm_and_draws(tmp_path):
    result = run("swaycast-hil", "demo", "--json", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    outcome = json.loads(result.stdout)
    true_m = outcome["truth"]["roof_displacement_m"]
    assert outcome["measured"]["roof_displacement_m"] == pytest.approx(true_m, rel=0.1)
    # How early it comes depends on the machine's load; test_play.py proves the order.
    assert outcome["alarms"][0]["raised_s"] is not None
    assert [path.name for path in tmp_path.iterdir()] == ["swaycast-demo.png"]
