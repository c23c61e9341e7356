"""Copies of a frame that start from one state, each under one of a forecast's motions."""

import numpy as np

from swaycast.kernels import peaks as kernel
from swaycast.kernels.arrays import Floats, Integers, Singles
from swaycast.kernels.lanes import REGISTER, padded, table
from swaycast.kernels.modes import RECORD, TOGETHER, Modal
from swaycast.kernels.response import FLOORS, MODE_ROWS, ROOF
from swaycast.models.motion.motions import Motions
from swaycast.models.structure import stepping
from swaycast.models.structure.building import Frame

NEGLIGIBLE_SHARE = 0.03
"""The highest modes move rigidly with the ground, while together they carry less than this share
of it on every floor. Chosen to move the median of any quantity by about 1 % at most."""


class ModalPeaks:
    """A linear frame."""

    def __init__(self, frame: Frame, scales: Floats, floors: Integers, every_floor: bool) -> None:
        """`scales` has two rows: each copy's stiffness and damping per mass, over the frame's."""
        count, modes = scales.shape[1], _modes_that_matter(frame)
        outputs = stepping.mode_outputs(frame, floors)
        shapes, direct = outputs[:, :modes], outputs[:, -1:] * np.ones(count)
        rigid_shapes = outputs[:, modes:-1]
        direct[1::2] += rigid_shapes[1::2].sum(axis=1, keepdims=True)
        direct[::2] -= np.outer(
            rigid_shapes[::2] @ frame.frequencies_rad_s[modes:] ** -2, 1 / scales[0]
        )
        # The exact step z[n] = λ z[n-1] + p g[n-1] + q g[n] of `mode_coefficients` is, in terms of
        # the kernel's real recursion, z[n] = κ (y[n] - λ* y[n-1]) + q g[n] with κ = p + λ q.
        parts = stepping.scaled_modes(frame, scales).reshape(-1, MODE_ROWS // 2, 2, count)[:modes]
        turn, before, now, square = (parts[:, :, 0] + 1j * parts[:, :, 1]).transpose(1, 0, 2)
        gain = before + turn * now
        lagging = -gain * turn.conj()
        leading = _leading_rows(shapes)
        others = _other_rows(len(shapes), leading)
        coefficients = [2 * turn.real, -(np.abs(turn) ** 2)]
        for factor, pair in ((1, leading[:2]), (square, leading[2:])):
            weight = (factor * gain).imag
            coefficients += [(factor * lagging).imag / weight, weight]
            coefficients += [weight * shapes[row, :, None] for row in pair]
        direct[::2] += shapes[::2] @ now.imag
        direct[1::2] += shapes[1::2] @ (square * now).imag
        # The same, solved for y[n] and y[n-1] under a unit of Re z, of Im z and of g in turn.
        pairs = np.array([1 / gain, 1j / gain, -now / gain])
        last = pairs.imag / turn.imag
        rows = np.append(leading, others)
        grouped = shapes[others].transpose(0, 2, 1).reshape(len(others), modes * TOGETHER)
        self._frame = Modal(
            coefficients=np.transpose(coefficients).astype(np.float32, order="C"),
            starts=np.stack([pairs.real + turn.real * last, last], axis=1).T.copy(),
            rows=rows,
            directs=direct[rows].T.astype(np.float32, order="C"),
            shapes=grouped.astype(np.float32, order="C"),
            every_step=every_floor,
            records=table(1, (RECORD * (modes + 1) + len(rows)) * REGISTER),
        )
        self._peaks = table(len(shapes), count)

    def shake(self, motions: Motions, state: Singles, marks: Integers, history: Singles) -> Singles:
        """From an `Ensemble`'s state. Gives the peaks by lane, and raises the kernel's history."""
        self._peaks.fill(0)
        ground = (motions.lanes_m_s2, motions.steps, motions.order)
        # A column of a table would need a second compilation.
        present = np.ascontiguousarray(state)
        kernel.modal_peaks(*ground, self._frame, present, self._peaks, marks, history)
        return self._peaks


class BilinearPeaks:
    """The same for a frame that can yield."""

    def __init__(self, frame: Frame, scales: Floats, floors: Integers) -> None:
        count = scales.shape[1]
        self._scales = scales.take(np.arange(padded(count)), axis=1, mode="clip")
        self._frame = stepping.bilinear(frame, self._scales, floors)
        self._state = table(3 * frame.storeys + 1, count)
        self._peaks = table(FLOORS + 2 * len(floors), count)

    def shake(self, motions: Motions, state: Singles, marks: Integers, history: Singles) -> Singles:
        self._state[:], self._peaks[:] = state[:, None], 0
        self._frame.scales[:] = self._scales[:, motions.order]
        ground = (motions.lanes_m_s2, motions.steps)
        kernel.bilinear_peaks(*ground, self._frame, self._state, self._peaks, marks, history)
        return self._peaks


def _modes_that_matter(frame: Frame) -> int:
    shares_above = np.cumsum(np.abs(frame.shapes[:, ::-1]), axis=1).max(axis=0)
    return max(int(np.sum(shares_above >= NEGLIGIBLE_SHARE)), 1)


def _leading_rows(shapes: Floats) -> list[int]:
    """Where each quantity is usually largest: the softest storey, the lowest floor and the roof."""
    softest_storey = FLOORS + 2 * int(np.abs(shapes[FLOORS::2, 0]).argmax())
    return [ROOF, softest_storey, FLOORS + 1, len(shapes) - 1]


def _other_rows(count: int, leading: list[int]) -> Integers:
    """A line for each group. One that is not full repeats rows."""
    groups = []
    for first in (FLOORS, FLOORS + 1):
        rows = np.setdiff1d(np.arange(first, count, 2), leading)
        groups.append(np.resize(rows, (-(-len(rows) // TOGETHER), TOGETHER)))
    return np.vstack(groups)
