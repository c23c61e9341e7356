from dataclasses import replace

from swaycast.hil.soak.clock import SimulatedClock
from swaycast.hil.soak.episodes import EPISODES
from swaycast.hil.soak.soak import Soak, soak
from swaycast.hil.soak.tally import Tally


def test_a_short_soak_passes():
    report = soak(4, quiet_s=20, seed=1, on_episode=lambda: None)
    # Other tests' leftovers move this process's memory.
    assert [each for each in report["problems"] if "memory" not in each] == []
    assert (report["earthquakes"], report["missed"], report["faults"]) == (2, 0, 3)


def test_an_earthquake_that_nobody_hears_of_is_a_miss(tmp_path):
    run = Soak(tmp_path, seed=0)
    run.play(replace(EPISODES[0], mishaps=((5, "broker down"), (175, "broker up"))))
    report = run.tally.report()
    assert (report["missed"], report["passed"]) == (1, False)


def test_a_leak_fails_the_soak():
    tally = Tally(SimulatedClock(), memory_mb=[100 + 0.1 * hour for hour in range(168)])
    assert "memory grew" in tally.report()["problems"][0]
