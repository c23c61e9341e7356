"""Published ground-motion models through pygmm, tabulated because it takes one case a call."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from importlib import import_module
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.errors import InputError

ModelName = Literal["bssa14", "akkar14"]
Mechanism = Literal["strike-slip", "normal", "reverse"]
Region = Literal["global", "california", "china", "italy", "japan", "taiwan", "turkey"]


class Published(NamedTuple):
    pygmm_class: str
    distance_key: str
    magnitudes: tuple[float, float]
    farthest_km: float


MODELS: dict[ModelName, Published] = {
    "bssa14": Published("BooreStewartSeyhanAtkinson2014", "dist_jb", (3.0, 8.5), 300.0),
    "akkar14": Published("AkkarSandikkayaBommer2014", "dist_epi", (4.0, 8.0), 200.0),
}
_PYGMM_MECHANISMS = {"strike-slip": "SS", "normal": "NS", "reverse": "RS"}
_PS2FF_MECHANISMS = {"strike-slip": "SS", "normal": "N", "reverse": "R"}

# Cases beyond the table take its edge. Distances are even in asinh(r / 5 km), which is
# logarithmic far away and finite at the epicentre.
_MAGNITUDES = np.linspace(3.0, 8.5, 56)
_NEAR_KM = 5.0
_STRETCHED_DISTANCES = np.linspace(0.0, np.arcsinh(1500 / _NEAR_KM), 120)
_PGA_PERIOD_S = 0.01


class Lognormal(NamedTuple):
    ln_median_g: Floats
    sigma_ln: Floats


class GroundMotionModel:
    """One model at one site. Entries of its table are computed when first needed."""

    def __init__(
        self,
        name: ModelName,
        vs30_m_s: float,
        mechanism: Mechanism = "strike-slip",
        region: Region = "global",
        convert_distance: bool = True,
    ) -> None:
        """BSSA14 wants Rjb; without `convert_distance` the epicentral distance stands for it."""
        self.name, self.published = name, MODELS[name]
        self._site = {
            "v_s30": vs30_m_s,
            "mechanism": _PYGMM_MECHANISMS[mechanism],
            "region": region,
        }
        self._mechanism = mechanism
        self._converts = convert_distance and self.published.distance_key == "dist_jb"
        self._known = np.zeros((len(_MAGNITUDES), len(_STRETCHED_DISTANCES)), dtype=bool)

    def predict(self, magnitude: ArrayLike, distance_km: ArrayLike, period_s: float) -> Lognormal:
        """5 %-damped Sa, or PGA at period 0. Magnitudes and epicentral distances broadcast."""
        magnitude, distance_km = np.broadcast_arrays(magnitude, distance_km)
        if not (np.isfinite(magnitude).all() and np.isfinite(distance_km).all()):
            raise InputError("a magnitude or distance is not a finite number", "Give numbers.")
        if not self._converts:
            return self._interpolate(magnitude, distance_km, period_s)
        rjb_km, variance_km2 = self.joyner_boore(magnitude, distance_km)
        centre = self._interpolate(magnitude, rjb_km, period_s)
        # The distance's variance reaches σ through the model's slope (Thompson and Worden 2018).
        step_km = 0.01 * (rjb_km + _NEAR_KM)
        farther = self._interpolate(magnitude, rjb_km + step_km, period_s)
        slope = (farther.ln_median_g - centre.ln_median_g) / step_km
        return Lognormal(centre.ln_median_g, np.sqrt(centre.sigma_ln**2 + slope**2 * variance_km2))

    def between_event_sigma_ln(self, magnitude: float, period_s: float) -> float:
        """The part of σ that all sites share in one earthquake. pygmm gives only the total."""
        if self.name == "akkar14":
            taus = self._model.COEFF["dist_epi"].sd_between
        else:
            small, large = self._model.COEFF.tau_1, self._model.COEFF.tau_2
            taus = small + (large - small) * np.clip(magnitude - 4.5, 0, 1)
        taus = np.r_[taus[self._model.INDEX_PGA], taus[self._model.INDICES_PSA]]
        return float(sum(share * taus[place] for place, share in self._periods_around(period_s)))

    def joyner_boore(self, magnitude: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
        """Mean Rjb in km and its variance, from epicentral distance (Thompson and Worden 2018)."""
        distance_km = np.maximum(distance_km, 0.01)
        tables = self._distance_tables
        return tables.r2r(distance_km, magnitude), np.maximum(tables.var(distance_km, magnitude), 0)

    def prepare(self) -> None:
        """Fill the whole table, which takes seconds, so that no later call waits for pygmm."""
        self._fill(*np.nonzero(~self._known))
        self.predict(6.0, 10.0, 0.0)

    def _interpolate(self, magnitude: Floats, distance_km: Floats, period_s: float) -> Lognormal:
        row, up = _locate(magnitude, _MAGNITUDES)
        column, out = _locate(np.arcsinh(distance_km / _NEAR_KM), _STRETCHED_DISTANCES)
        table = self._table
        result = np.zeros((*magnitude.shape, 2))
        for rows, row_share in ((row, 1 - up), (row + 1, up)):
            for columns, share in ((column, row_share * (1 - out)), (column + 1, row_share * out)):
                missing = ~self._known[rows, columns]
                self._fill(np.asarray(rows)[missing], np.asarray(columns)[missing])
                for period, period_share in self._periods_around(period_s):
                    result += (share * period_share)[..., None] * table[period, rows, columns]
        return Lognormal(result[..., 0], result[..., 1])

    def _periods_around(self, period_s: float) -> list[tuple[int, float]]:
        """Places in the table, whose first is PGA, and their shares."""
        periods_s = self._model.PERIODS[self._model.INDICES_PSA]
        if period_s < periods_s[0]:
            return [(0, 1.0)]
        if not period_s <= periods_s[-1]:
            raise InputError(
                f"{self.name} has no period of {period_s:g} s",
                f"Give at most {periods_s[-1]:g} s, or choose another ground-motion model.",
            )
        below, share = _locate(np.log(period_s), np.log(periods_s))
        return [(int(below) + 1, 1 - float(share)), (int(below) + 2, float(share))]

    def _fill(self, rows: Integers, columns: Integers) -> None:
        if rows.size == 0:
            return
        scenario = _extra("pygmm").Scenario
        with _without_range_warnings():
            for row, column in set(zip(rows.tolist(), columns.tolist(), strict=True)):
                distance_km = _NEAR_KM * np.sinh(_STRETCHED_DISTANCES[column])
                case = {"mag": _MAGNITUDES[row], self.published.distance_key: distance_km}
                motion = self._model(scenario(**case, **self._site))
                self._table[:, row, column, 0] = np.log(np.r_[motion.pga, motion.spec_accels])
                self._table[:, row, column, 1] = np.r_[motion.ln_std_pga, motion.ln_stds]
                self._known[row, column] = True

    @cached_property
    def _model(self) -> Any:
        return getattr(_extra("pygmm"), self.published.pygmm_class)

    @cached_property
    def _table(self) -> Floats:
        return np.zeros((1 + len(self._model.INDICES_PSA), *self._known.shape, 2))

    @cached_property
    def _distance_tables(self) -> Any:
        code = _PS2FF_MECHANISMS[self._mechanism]
        name = f"Rjb_HB08_mech{code}_ar1p7_seis0_20_Ratios.csv"
        return _extra("ps2ff.interpolate").PS2FF.fromFile(name)


def correlation(period_s: float, other_period_s: float) -> float:
    """Between the residuals at two periods, 0 for PGA (Baker and Jayaram 2008)."""
    periods_s = max(period_s, _PGA_PERIOD_S), max(other_period_s, _PGA_PERIOD_S)
    return min(float(_extra("pygmm.baker_jayaram_2008").calc_correls(*periods_s)), 1.0)


def _locate(values: Floats, nodes: Floats) -> tuple[Integers, Floats]:
    """The node below each value, and how far the value lies towards the next."""
    position = np.interp(values, nodes, np.arange(len(nodes)))
    below = np.minimum(position.astype(np.int64), len(nodes) - 2)
    return below, position - below


def _extra(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            "ground-motion models need the `hazard` extra",
            "Install it with: pip install 'swaycast[hazard]'",
        ) from None


@contextmanager
def _without_range_warnings() -> Iterator[None]:
    """The table passes the models' published ranges; callers report that for their own case."""
    root = logging.getLogger()
    # Without a handler, pygmm's call of logging.warning would configure the program's logging.
    handler, level = logging.NullHandler(), root.level
    root.addHandler(handler)
    root.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            yield
    finally:
        root.setLevel(level)
        root.removeHandler(handler)
