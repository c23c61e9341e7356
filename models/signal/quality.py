"""How far one hop's samples can be trusted."""

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Integers
from swaycast.kernels.screening.state import ABSENT, BRIDGED, CLIPPED, FAILED


class Quality(NamedTuple):
    live: tuple[bool, ...] = (True, True, True)
    """For z, n and e. A channel that is not live reads as rest."""
    has_lost_sway: bool = False
    """No horizontal is live, though one was. A record that never had any is still of use."""
    has_failed: bool = False
    """A channel that was live is not."""
    bridged: float = 0.0
    """The share of samples that were filled in."""
    understates: bool = False
    """A channel is clipped, or a horizontal has failed."""


SOUND = Quality()


def quality_of(flags: Integers) -> Quality:
    """From the screen's flags, a row for each sample."""
    if not reduce(or_, flags.ravel().tolist()) & (FAILED | ABSENT | BRIDGED | CLIPPED):
        return SOUND
    z, n, e = np.bitwise_or.reduce(flags).tolist()
    live = tuple(not channel & (FAILED | ABSENT) for channel in (z, n, e))
    return Quality(
        live=live,
        has_lost_sway=not any(live[1:]) and bool((n | e) & FAILED),
        has_failed=bool((z | n | e) & FAILED),
        bridged=np.count_nonzero((flags & BRIDGED).any(axis=1)) / len(flags),
        understates=bool((z | n | e) & CLIPPED or (n | e) & FAILED),
    )
