"""Joint input-state estimation of the ground from one floor (Saini and Tien, Section 3.2)."""

import math
from functools import partial

import numpy as np

from swaycast.kernels import ukf
from swaycast.kernels.arrays import Floats
from swaycast.models.structure.building import Building, Frame
from swaycast.models.structure.state_space import filter_model, resting_state
from swaycast.models.units import HOP, RATE_HZ

LAG_PERIODS = 0.3
"""A wave takes a quarter of the first period to climb the building, and shorter waves longer."""
LAG_MARGIN_S = 0.1
VERTICAL_LAG_S = 0.04
MOST_GAIN = 8.0
"""A yielding filter has run away when its ground is this many times the largest recent reading."""
ELASTIC_AFTER_DIVERGING_S = 60
"""The elastic filter, which is always stable, then stands in for this long."""


def frame_lag(frame: Frame) -> int:
    return math.ceil((LAG_PERIODS * frame.period_s + LAG_MARGIN_S) * RATE_HZ - 1e-6)


def horizontal_lag(building: Building, floor: int) -> int:
    """Samples by which the smoothed horizontal estimates trail the sensor."""
    return max(frame_lag(building.north), frame_lag(building.east)) if floor else 0


def vertical_lag(building: Building, floor: int) -> int:
    return round(VERTICAL_LAG_S * RATE_HZ) if floor and building.vertical else 0


class InputEstimator:
    """One direction. With no frame, or on floor 0, the sensor reads the ground itself."""

    def __init__(self, frame: Frame | None, floor: int, lag: int, reference: bool = False) -> None:
        self.lag = lag
        self.diverged = False
        """Whether the last call failed and reset the filter."""
        self.provisional = np.zeros(lag)
        """The newest `lag` samples of the ground, which later readings will revise."""
        self._is_ground, self._is_settled = not (frame and floor), False
        if not (frame and floor):
            return
        self._model = model = filter_model(frame, floor, lag)
        self._models = (model, model._replace(storeys=model.storeys[:0]))
        self._runs = [ukf.run_filter] * 2
        if reference:
            from swaycast.models.structure.reference_filter import ReferenceFilter

            self._runs = [ReferenceFilter(model).run for model in self._models]
        self._is_settled = not (reference or len(model.storeys))
        gains = (model.steady_state_gain, model.steady_state_lag_gains)
        self._run_settled = partial(ukf.run_settled, model.transition, model.reading, *gains)
        self._elastic_samples = 0
        self._largest_m_s2 = 0.0
        self.reset()

    def reset(self) -> None:
        self.provisional = np.zeros(self.lag)
        if not self._is_ground:
            self.state = resting_state(self._model)

    def separate(self, readings_m_s2: Floats, axis: int, out: Floats) -> None:
        """From a column of readings, the same column of ground accelerations, `lag` behind."""
        if self._is_settled:
            carried = (self.state.mean, self.provisional)
            self.diverged = not self._run_settled(*carried, readings_m_s2, axis, out)
        else:
            out[:, axis] = self._run_in_full(readings_m_s2[:, axis])
        if self.diverged:
            self.reset()
            self._elastic_samples = ELASTIC_AFTER_DIVERGING_S * RATE_HZ
            out[:, axis] = 0

    def _run_in_full(self, readings_m_s2: Floats) -> Floats:
        line = np.concatenate((self.provisional, readings_m_s2))
        if not self._is_ground:
            choice = self._elastic_samples > 0
            self._elastic_samples -= len(readings_m_s2) * choice
            self._runs[choice](self._models[choice], self.state, line)
            self.diverged = self._has_diverged(readings_m_s2, line)
        self.provisional = line[len(readings_m_s2) :]
        return line[: len(readings_m_s2)]

    def _has_diverged(self, readings_m_s2: Floats, line: Floats) -> bool:
        if not len(self._model.storeys):
            return not math.isfinite(line[-1] + line[0])
        fading = math.exp(-len(readings_m_s2) / (ELASTIC_AFTER_DIVERGING_S * RATE_HZ))
        self._largest_m_s2 = max(fading * self._largest_m_s2, np.abs(readings_m_s2).max())
        return not np.abs(line).max() <= MOST_GAIN * self._largest_m_s2 + 1.0


def input_estimators(
    building: Building, floor: int, reference: bool = False
) -> list[InputEstimator]:
    """For z, n and e."""
    lag = horizontal_lag(building, floor)
    return [
        InputEstimator(building.vertical, floor, vertical_lag(building, floor), reference),
        InputEstimator(building.north, floor, lag, reference),
        InputEstimator(building.east, floor, lag, reference),
    ]


def recover_ground(
    frame: Frame | None, floor: int, readings_m_s2: Floats, lag: int | None
) -> Floats:
    """One direction's ground, aligned with its readings. No lag means the best offline estimate."""
    if lag is not None:
        estimator, line = InputEstimator(frame, floor, lag), np.array(readings_m_s2[:, None], float)
        for start in range(0, len(line), HOP):
            estimator.separate(hop := line[start : start + HOP], 0, hop)
        return np.concatenate((line[:, 0], estimator.provisional))[lag:]
    if not (frame and floor and readings_m_s2.any()):
        return readings_m_s2
    from swaycast.models.structure.reference_filter import ReferenceFilter

    return ReferenceFilter(filter_model(frame, floor, frame_lag(frame))).smooth(readings_m_s2)
