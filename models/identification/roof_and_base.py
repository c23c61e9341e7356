"""Modes that turn the base's record into the roof's, by least squares on their transforms."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from swaycast.kernels.arrays import Floats
from swaycast.models.identification.resonance import Fit, Mode, UnsupportedError
from swaycast.models.identification.spectrum import Spectrum, spaced_hz
from swaycast.models.structure.building import uniform_frame

BAND_HZ = (0.1, 20.0)
LEAST_CYCLES = 5
MOST_MODES = 5
SPACING = 0.8
"""Mode n + 1 is sought from 1 + SPACING / n times mode n's frequency. Nearer ones are torsion."""
DAMPING_RANGE = (0.003, 0.4)
PARTICIPATION_RANGE = (0.7, 2.2)
"""Of the first mode: 1 for one storey, 1.27 in pure shear, 1.57 in pure bending."""
LEAST_IMPROVEMENT = 0.05
LEAST_EXPLAINED = 0.4
TRIED_DAMPINGS = (0.02, 0.08)
SEARCH_STEP = 0.03
USUAL_DAMPING = 0.05
"""The most that an unseen mode gets. More would make the filter amplify what it cannot explain."""
LONG_PERIOD_S = 10.0
"""Long enough that a frame keeps its higher modes."""

UNRELATED = (
    "the roof does not follow the base as a building's would; check that the sensors point the "
    "same way, are not swapped, and recorded for many periods"
)

Complexes = NDArray[np.complex128]


def identify_pair(roof_m_s2: Floats, base_m_s2: Floats, rate_hz: float) -> Fit:
    """Both records have the same length and start, and no offsets."""
    problem = _Problem(roof_m_s2, base_m_s2, rate_hz)
    poles = problem.first_mode()
    while len(poles) < MOST_MODES and (more := problem.with_next_mode(poles)) is not None:
        poles = more
    shares, misfit = problem.solve(poles)
    explained = 1 - float(misfit @ misfit)
    # A mode at the very edge of the search imitates a change of sign or gain.
    if poles[0, 0] < 1.05 * problem.range_hz[0]:
        raise UnsupportedError(UNRELATED)
    if explained < LEAST_EXPLAINED:
        raise UnsupportedError(
            f"modes explain only {max(explained, 0):.0%} of the roof's motion; check that the two "
            "sensors share one clock and point the same way"
        )
    if not PARTICIPATION_RANGE[0] <= shares[0] <= PARTICIPATION_RANGE[1]:
        raise UnsupportedError(
            f"the best fit has a participation of {shares[0]:.2g}, which no roof's first mode has; "
            "check which sensor is the roof's, and their gains"
        )
    if poles[0, 1] > 0.99 * DAMPING_RANGE[1]:
        raise UnsupportedError("the roof shows no resonance over the base")
    base = Spectrum.of(base_m_s2, rate_hz, taper=0.05)
    fitted = base.density * np.abs(1 + _responses(base.frequencies_hz, poles) @ shares) ** 2
    modes = zip((1 / poles[:, 0]).tolist(), poles[:, 1].tolist(), shares.tolist(), strict=True)
    return Fit(
        tuple(Mode(*mode) for mode in modes), base.frequencies_hz, fitted, explained=explained
    )


def unseen_modes(seen: tuple[Mode, ...], storeys: int) -> list[Mode]:
    """Higher modes that the record was too weak to show, spaced as in a uniform shear building.

    Without them the model has no delay from base to roof, and recovers the ground less well.
    """
    last, uniform = seen[-1], uniform_frame(storeys, storeys, LONG_PERIOD_S, USUAL_DAMPING)
    frequencies = uniform.frequencies_rad_s[len(seen) - 1 : MOST_MODES + 1]
    periods_s = last.period_s * frequencies[:1] / frequencies[1:]
    return [
        Mode(float(period_s), min(last.damping, USUAL_DAMPING), float(share))
        for period_s, share in zip(periods_s, uniform.shapes[-1, len(seen) :], strict=False)
        if period_s > 1 / BAND_HZ[1]
    ]


def _responses(frequencies_hz: Floats, poles: Floats) -> Complexes:
    """Relative acceleration over the ground's. A pole is a row of frequency and damping."""
    ratios = frequencies_hz[:, None] / poles[:, 0]
    return np.asarray(ratios**2 / (1 - ratios**2 + 2j * poles[:, 1] * ratios))


class _Problem:
    """Participations enter linearly, so only the poles are searched."""

    def __init__(self, roof_m_s2: Floats, base_m_s2: Floats, rate_hz: float) -> None:
        duration_s = len(roof_m_s2) / rate_hz
        self.range_hz = max(BAND_HZ[0], LEAST_CYCLES / duration_s), min(BAND_HZ[1], 0.4 * rate_hz)
        if self.range_hz[1] < 4 * self.range_hz[0]:
            raise UnsupportedError(f"{duration_s:.3g} s of record hold too few cycles")
        frequencies_hz = np.fft.rfftfreq(len(roof_m_s2), 1 / rate_hz)
        kept = (frequencies_hz >= self.range_hz[0] / 2) & (frequencies_hz <= self.range_hz[1])
        self._frequencies_hz = frequencies_hz[kept].astype(np.float64)
        # Halfway from acceleration to velocity: the sway matters more than the higher modes.
        weights = self._frequencies_hz**-0.5
        self._base = np.fft.rfft(base_m_s2)[kept] * weights
        self._relative = np.fft.rfft(roof_m_s2)[kept] * weights - self._base
        self._size = float(np.linalg.norm(self._relative))
        if self._size <= 1e-3 * np.linalg.norm(self._base):
            raise UnsupportedError("the two records are the same")

    def solve(self, poles: Floats) -> tuple[Floats, Floats]:
        """The best participations, and the misfit, scaled so that no modes would leave 1."""
        columns = _responses(self._frequencies_hz, poles) * self._base[:, None]
        normal = (columns.conj().T @ columns).real
        shares = np.linalg.lstsq(normal, (columns.conj().T @ self._relative).real)[0]
        misfit = (self._relative - columns @ shares) / self._size
        return np.asarray(shares, np.float64), misfit.view(np.float64)

    def first_mode(self) -> Floats:
        """Only an odd mode adds to the roof's motion, and the first does so most."""
        tried = self._candidates(np.empty((0, 2)), self.range_hz[0])
        if not tried:
            raise UnsupportedError(UNRELATED)
        return self._refine(min(tried, key=self._cost))

    def with_next_mode(self, poles: Floats) -> Floats | None:
        tried = self._candidates(poles, (1 + SPACING / len(poles)) * poles[-1, 0])
        if not tried:
            return None
        more = self._refine(min(tried, key=self._cost))
        helps = self._cost(poles) - self._cost(more) > LEAST_IMPROVEMENT * self._cost(poles) + 1e-3
        return more if helps and self._is_plausible(more) else None

    def _candidates(self, poles: Floats, lowest_hz: float) -> list[Floats]:
        frequencies_hz = spaced_hz(lowest_hz, self.range_hz[1], SEARCH_STEP)
        tried = (np.vstack([poles, pole]) for pole in product(frequencies_hz, TRIED_DAMPINGS))
        return [each for each in tried if self._is_plausible(each)]

    def _is_plausible(self, poles: Floats) -> bool:
        """At the roof, participations alternate in sign and shrink."""
        sizes = self.solve(poles)[0] * (-1) ** np.arange(len(poles))
        in_order = (np.diff(poles[:, 0]) > 0).all()
        return bool(in_order and (sizes > 0).all() and (sizes[1:] < sizes[0]).all())

    def _cost(self, poles: Floats) -> float:
        return float(np.sum(self.solve(poles)[1] ** 2))

    def _refine(self, poles: Floats) -> Floats:
        limits = np.log([self.range_hz, DAMPING_RANGE]).T
        low, high = (np.tile(limit, len(poles)) for limit in limits)
        best = least_squares(
            lambda logs: self.solve(np.exp(logs).reshape(-1, 2))[1],
            np.clip(np.log(poles).ravel(), low, high),
            bounds=(low, high),
            max_nfev=60,
        )
        return np.asarray(np.exp(best.x).reshape(-1, 2))
