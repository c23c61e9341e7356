"""Shaking the building with a method's motions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.lanes import table
from swaycast.kernels.modes import BLOCK
from swaycast.kernels.peaks import HISTORY_ROWS
from swaycast.models.forecast.lognormal import PeakDistribution
from swaycast.models.motion.motions import Motions
from swaycast.models.structure.building import Frame, Variation
from swaycast.models.structure.demands import QUANTITIES, ROWS, Demands, levels_of
from swaycast.models.structure.doubt import with_period_doubt
from swaycast.models.structure.peaks import BilinearPeaks, ModalPeaks
from swaycast.models.structure.response import draw_scales
from swaycast.models.units import RATE_HZ

Deadline = tuple[float, str]
"""A horizon in seconds, and the quantity whose peak by then is wanted."""


@dataclass(frozen=True)
class ResponseForecast:
    whole: dict[str, PeakDistribution]
    """Of each quantity's peak in the whole earthquake."""
    within: dict[Deadline, PeakDistribution]
    """The same for the next few seconds."""
    demands: Demands | None
    """Each motion's peaks, never less than those already measured, if every floor was read."""
    to_come: Singles
    """Each lane's peaks from now on: a row for each of `whole`, then for each of `within`."""


class ResponseSimulator:
    """Both directions take the same motions, which stand for the stronger direction."""

    def __init__(
        self,
        frames: Sequence[Frame],
        floors: Integers,
        variation: Variation,
        count: int,
        deadlines: Iterable[Deadline],
        random: np.random.Generator,
        every_floor: bool = True,
    ) -> None:
        """Horizons count to the nearest 0.16 s.

        Without `every_floor`, floors that seldom have the largest peak are read only at 25 Hz. That
        is faster and serves the distributions, but gives no `demands`.
        """
        scales = draw_scales(variation, count, random)
        doubted = [with_period_doubt(scales, frame.period_ln_sd) for frame in frames]
        self._directions = [
            BilinearPeaks(frame, scales, floors)
            if frame.yielding
            else ModalPeaks(frame, its_scales, floors, every_floor)
            for frame, its_scales in zip(frames, doubted, strict=True)
        ]
        self._floors, self._count, self._every_floor = floors, count, every_floor
        self._deadlines = list(dict.fromkeys(deadlines))
        horizons_s = sorted({horizon_s for horizon_s, _ in self._deadlines})
        self._marks = BLOCK * np.rint(np.array(horizons_s) * RATE_HZ / BLOCK).astype(np.int64)
        self._history = table(HISTORY_ROWS * (len(horizons_s) + 1), count)
        wanted = [(len(horizons_s), name) for name in QUANTITIES]
        wanted += [(horizons_s.index(horizon_s), name) for horizon_s, name in self._deadlines]
        self._rows = np.array([HISTORY_ROWS * mark + ROWS[name].start for mark, name in wanted])
        self._quantities = [QUANTITIES.index(name) for _, name in wanted]

    def response(
        self, motions: Motions, states: Sequence[Singles], measured: Floats
    ) -> ResponseForecast:
        """`states` has each frame's present state, and `measured` the kernels' rows of peaks."""
        if len(motions.arias_m_s) != self._count:
            raise ValueError(f"expected {self._count} motions")
        self._history.fill(0)
        peaks = [
            direction.shake(motions, state, self._marks, self._history)
            for direction, state in zip(self._directions, states, strict=True)
        ]
        demands = None
        if self._every_floor:
            both = np.maximum(peaks[0], peaks[-1]).take(motions.lanes, axis=1)
            demands = Demands.of(self._floors, np.maximum(both, measured[:, None]))
        to_come, levels = self._history.take(self._rows, axis=0), levels_of(measured)
        fits = PeakDistribution.fit(to_come, self._count, [levels[at] for at in self._quantities])
        whole = dict(zip(QUANTITIES, fits, strict=False))
        within = dict(zip(self._deadlines, fits[len(whole) :], strict=True))
        return ResponseForecast(whole, within, demands, to_come)
