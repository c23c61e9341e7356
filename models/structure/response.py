"""Many copies of a frame, each under its own ground motion."""

from collections.abc import Callable
from functools import partial

import numpy as np

from swaycast.kernels import response
from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.lanes import WIDTH, padded, table
from swaycast.models.sampling import stratified_normals
from swaycast.models.structure import stepping
from swaycast.models.structure.building import Frame, Variation
from swaycast.models.structure.demands import Demands


class Ensemble:
    """Holds each copy's state and running peaks from one `advance` to the next."""

    def __init__(
        self, frame: Frame, count: int, scales: Floats | None = None, floors: Integers | None = None
    ) -> None:
        """`scales` has two rows: each copy's stiffness and damping per mass, over the frame's."""
        self.frame, self.count = frame, count
        self.floors = frame.watched_floors() if floors is None else floors
        lane_scales = np.ones((2, padded(count)))
        if scales is not None:
            lane_scales[:, :count] = scales
        if frame.yielding:
            self._bilinear = stepping.bilinear(frame, lane_scales, self.floors)
            rows = 3 * frame.storeys
        else:
            coefficients = stepping.scaled_modes(frame, lane_scales)
            self._modes = table(len(coefficients), count, coefficients)
            self._scratch = table(2 * response.BLOCK * (len(frame.dampings) + 1), WIDTH)
            self._shapes = stepping.mode_outputs(frame, self.floors).astype(np.float32)
            rows = 2 * len(frame.dampings)
        self.state = table(rows + 1, count)
        self.peaks = table(response.FLOORS + 2 * len(self.floors), count)
        self._no_series = table(0, count)

    def restart(self, state: Singles | None = None) -> None:
        """Forget the peaks, and put every copy at rest or in one given state."""
        self.state[:] = 0 if state is None else state[:, None]
        self.peaks[:] = 0

    def advance(
        self, ground_m_s2: Singles, series: Singles | None = None, row: int = response.ROOF
    ) -> None:
        """Both arrays have a row for each step. `series` receives what one row of peaks watches."""
        self.bind(ground_m_s2, series, row)()

    def bind(
        self, ground_m_s2: Singles, series: Singles | None = None, row: int = response.ROOF
    ) -> Callable[[], None]:
        """`advance`, prepared once for arrays that are filled again and again."""
        series = self._no_series if series is None else series
        lanes = self.state.shape[1]
        if ground_m_s2.shape[1] != lanes or (len(series) and series.shape != ground_m_s2.shape):
            raise ValueError(f"expected {lanes} lanes and equal lengths")
        carried = (self.state, self.peaks, series, row)
        if self.frame.yielding:
            return partial(response.respond_storeys, ground_m_s2, self._bilinear, *carried)
        modal = (ground_m_s2, self._modes, self._shapes)
        if len(self.frame.dampings) == len(self.floors) == 1 and not len(series):
            return partial(response.respond_oscillator, *modal, self.state, self.peaks)
        arguments = (*modal, self._scratch, *carried)
        return partial(response.respond_modes, *arguments)

    def demands(self) -> Demands:
        return Demands.of(self.floors, self.peaks[:, : self.count])


def respond(frame: Frame, ground_m_s2: Floats) -> tuple[Demands, Floats]:
    """Every floor's peaks and the roof's displacement, under motions at 100 Hz (columns)."""
    count = ground_m_s2.shape[1]
    ensemble = Ensemble(frame, count, floors=np.arange(1, frame.storeys + 1))
    ground = table(len(ground_m_s2), count)
    ground[:, :count] = ground_m_s2
    roof_m = table(len(ground), count)
    ensemble.advance(ground, roof_m)
    return ensemble.demands(), roof_m[:, :count].astype(np.float64)


def floor_acceleration(frame: Frame | None, floor: int, ground_m_s2: Floats) -> Floats:
    """A floor's total acceleration under one motion at 100 Hz. No frame means a rigid one."""
    if frame is None or floor == 0:
        return ground_m_s2
    ensemble = Ensemble(frame, 1, floors=np.array([floor]))
    ground, series = table(len(ground_m_s2), 1, ground_m_s2[:, None]), table(len(ground_m_s2), 1)
    ensemble.advance(ground, series, response.FLOORS + 1)
    return series[:, 0].astype(np.float64)


def draw_scales(variation: Variation, count: int, random: np.random.Generator) -> Floats:
    """Lognormal mass, stiffness and damping with nominal means (Saini and Tien, Section 4.5)."""
    covs = np.array([variation.mass, variation.stiffness, variation.damping])[:, None]
    sigmas = np.sqrt(np.log1p(covs**2))
    mass, stiffness, damping = np.exp(sigmas * stratified_normals(3, count, random) - sigmas**2 / 2)
    return np.array([stiffness / mass, damping / mass])
