from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from swaycast.hil.soak.mixture import Heard, draw_mixture
from swaycast.hil.soak.search import CLEARED, INVENTED, UNALARMED, broken_promise, search

RAISED, ENDED = SimpleNamespace(state="raised"), SimpleNamespace(state="cleared")
SWAY = np.repeat([0.0, 2.0, 0.0], 1500)
"""Beyond the threshold from 15 to 30 s."""


@pytest.mark.parametrize(
    ("sway", "alarms", "degraded_s", "broken"),
    [
        (SWAY, [(14, RAISED), (35, ENDED)], [], None),
        (SWAY, [], [], UNALARMED),
        (SWAY, [(19, RAISED)], [], UNALARMED),
        (SWAY, [], [20], None),
        (SWAY, [], [5, 26], UNALARMED),
        (SWAY, [(14, RAISED), (25, ENDED)], [20], CLEARED),
        (0 * SWAY, [], [], None),
        (0 * SWAY, [(14, RAISED)], [14], INVENTED),
    ],
)
def test_each_broken_promise_is_found(sway, alarms, degraded_s, broken):
    mixture = replace(draw_mixture(0, 0, []), sway=sway)
    heard = Heard(alarms, [(time_s, "sensor stuck") for time_s in degraded_s])
    assert broken_promise(mixture, heard) == broken


@pytest.mark.parametrize(
    ("raised_s", "sound", "broken"),
    [(5, [], INVENTED), (5, [(5, RAISED)], None), (12, [], None)],
)
def test_a_fault_is_alone_until_a_small_earthquake_comes(raised_s, sound, broken):
    mixture = draw_mixture(0, 1, [])
    assert broken_promise(mixture, Heard([(raised_s, RAISED)]), Heard(sound)) == broken


def test_a_short_search_passes():
    report = search(0, range(4), [])
    assert (report["crossings"], report["findings"]) == (2, [])
