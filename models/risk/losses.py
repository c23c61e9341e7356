"""Expected losses of each action, given a building's response (Cremen and Galasso, Eqs 3–5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.decisions.asset import NO_ACTION, ConsequenceMatrix
from swaycast.models.risk.action import COLLAPSE, Action
from swaycast.models.risk.component import STOREY_DEMANDS, Collapse, Component

# Losses are tabulated against each demand, so a forecast takes as long for any number of
# components. Drift ratios and accelerations in g share the grid.
_LN_STEP = 0.02
_LN_DEMANDS = np.arange(np.log(1e-5), np.log(200.0), _LN_STEP)
_WHOLE_ROWS = {"pga_g": 0, "sa_g": 1, "peak_drift_ratio": 2}


@dataclass(frozen=True)
class Response:
    """Peaks, with a column for each case."""

    floors: Integers
    """Those with a row below. Any other floor takes the nearest's."""
    drift_ratio: Floats
    floor_acceleration_g: Floats
    pga_g: Floats
    sa_g: Floats

    def rows(self) -> Floats:
        whole = (self.pga_g, self.sa_g, self.drift_ratio.max(axis=0))
        return np.vstack((*whole, self.drift_ratio, self.floor_acceleration_g))


class LossModel:
    def __init__(
        self,
        storeys: int,
        criteria: Sequence[str],
        components: Sequence[Component],
        collapse: Collapse | None,
        actions: Sequence[Action],
    ) -> None:
        self.storeys, self.criteria = storeys, tuple(criteria)
        self.components, self.collapse = tuple(components), collapse
        self.actions = (Action(NO_ACTION), *actions)
        self._false_alarm = np.array(
            [[action.false_alarm.get(name, 0.0) for name in criteria] for action in self.actions]
        )
        self._always = np.array(
            [[action.always.get(name, 0.0) for name in criteria] for action in self.actions]
        )
        collapsed = [collapse.losses.get(name, 0.0) if collapse else 0.0 for name in criteria]
        self._collapsed = (self._remaining(COLLAPSE) * collapsed).ravel()
        self._tables: dict[bytes, Floats] = {}

    @property
    def sources(self) -> tuple[Component | Collapse, ...]:
        return (*self.components, self.collapse) if self.collapse else self.components

    def outcomes(self, response: Response) -> Floats:
        """A row for each case: P(any damage), P(collapse), then each action's losses from shaking.

        Rows may be averaged, and one averaged row gives the `matrix`.
        """
        ln_demands = np.log(np.clip(response.rows(), 1e-300, None))
        position = np.clip((ln_demands - _LN_DEMANDS[0]) / _LN_STEP, 0, len(_LN_DEMANDS) - 1.001)
        below = position.astype(np.int64)
        share = position - below
        below += len(_LN_DEMANDS) * np.arange(len(below))[:, None]
        table = self._table(response.floors)
        summed = np.einsum("rn,rnk->nk", 1 - share, table.take(below, axis=0))
        summed += np.einsum("rn,rnk->nk", share, table.take(below + 1, axis=0))
        falls = np.zeros(len(summed))
        if self.collapse:
            ln_demand = ln_demands[_WHOLE_ROWS[self.collapse.demand]]
            falls = self.collapse.fragility.exceedance(ln_demand)[0]
        stands = 1 - falls
        # Eq 4 as meant: a false alarm needs no collapse and no damaged component.
        damaged = falls - stands * np.expm1(summed[:, 0])
        losses = stands[:, None] * summed[:, 1:] + np.outer(falls, self._collapsed)
        return np.column_stack((damaged, falls, losses))

    def matrix(self, outcome: Floats, lead_time_s: float) -> ConsequenceMatrix:
        """Step 1.4 of the paper's algorithm, for the actions that fit in the lead time."""
        values = outcome[2:].reshape(self._always.shape) + self._always
        values += max(1 - outcome[0], 0.0) * self._false_alarm
        rows = [row for row, action in enumerate(self.actions) if action.fits(lead_time_s)]
        names = tuple(self.actions[row].name for row in rows)
        return ConsequenceMatrix(names, self.criteria, values[rows])

    def _table(self, floors: Integers) -> Floats:
        """For each row of a response and each demand: ln P(no damage), then the losses."""
        key = floors.tobytes()
        if key not in self._tables:
            shape = (len(_WHOLE_ROWS) + 2 * len(floors), len(_LN_DEMANDS), 1 + self._always.size)
            table = np.zeros(shape)
            for component in self.components:
                curves = self._curves(component)
                for row in self._rows_of(component, floors):
                    table[row] += curves
            self._tables[key] = table.reshape(-1, shape[-1])
        return self._tables[key]

    def _curves(self, component: Component) -> Floats:
        states = component.fragility.state_probabilities(_LN_DEMANDS)
        ln_intact = ceil(component.quantity) * np.log1p(-np.minimum(states.sum(axis=0), 1 - 1e-15))
        losses = np.zeros((len(_LN_DEMANDS), len(self.criteria)))
        for cause in component.losses:
            for column, name in enumerate(self.criteria):
                if name in cause:
                    losses[:, column] += cause[name].total(component.quantity * states)
        by_action = losses[:, None, :] * self._remaining(component.name)
        return np.column_stack((ln_intact, by_action.reshape(len(losses), -1)))

    def _rows_of(self, component: Component, floors: Integers) -> Iterator[int]:
        if component.demand not in STOREY_DEMANDS:
            yield _WHOLE_ROWS[component.demand]
            return
        first = len(_WHOLE_ROWS)
        for storey in component.storeys or range(1, self.storeys + 1):
            if component.demand == "drift_ratio":
                yield first + int(np.abs(floors - storey).argmin())
            elif floor := storey if component.overhead else storey - 1:
                yield first + len(floors) + int(np.abs(floors - floor).argmin())
            else:
                yield _WHOLE_ROWS["pga_g"]

    def _remaining(self, source: str) -> Floats:
        return np.array(
            [[action.remaining(source, name) for name in self.criteria] for action in self.actions]
        )
