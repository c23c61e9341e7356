"""The epicentre and origin time from onsets, as a posterior over a grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.network.geography import Place
from swaycast.models.network.onsets import REACH_KM, Crust, Onset

MOST_ONSETS = 24
"""The earliest say the most; later ones only cost time."""

PICK_SD_S = 0.3
TRAVEL_TIME_SD = 0.03
"""As a share of the time since the first onset."""

STUDENT_DEGREES = 3
"""Heavy tails, so that one wrong onset does not drag the answer."""

DISTANCE_SD_LN = 0.7
"""Of a station's own distance. Stations share their errors, so together they count as one."""

NEAR_KM = 20.0
"""The prior is uniform within about this of the first station, and falls as 1/r² beyond."""

_RADII_KM = np.geomspace(1.0, REACH_KM, 48)
_AZIMUTHS = np.linspace(0, 2 * np.pi, 60, endpoint=False)
_WIDE_KM = np.stack(
    [
        np.outer(_RADII_KM, np.sin(_AZIMUTHS)).ravel(),
        np.outer(_RADII_KM, np.cos(_AZIMUTHS)).ravel(),
    ],
    axis=-1,
)
_WIDE_LN_AREA = np.repeat(2 * np.log(_RADII_KM), len(_AZIMUTHS))
_SQUARE = np.stack(np.meshgrid(*[np.linspace(-1, 1, 31)] * 2), axis=-1).reshape(-1, 2)


@dataclass(frozen=True)
class Location:
    epicentre: Place
    origin_time_s: float
    sd_km: float
    """Root mean square distance of the posterior from `epicentre`."""


def locate(onsets: Sequence[Onset], crust: Crust) -> Location:
    """The posterior mean at the crust's fixed depth: a wide search, then a fine one."""
    fit = _Fit(sorted(onsets, key=lambda onset: onset.time_s)[:MOST_ONSETS], crust)
    mean_km, sd_km = _moments(_WIDE_KM, fit.ln_posterior(_WIDE_KM) + _WIDE_LN_AREA)
    wide_step_km = 1.0 + 0.12 * float(np.hypot(*mean_km))
    fine_km = mean_km + _SQUARE * (3 * sd_km + wide_step_km)
    mean_km, sd_km = _moments(fine_km, fit.ln_posterior(fine_km))
    origin_s = float(np.median(fit.origins_s(fit.distances_km(mean_km[None]))))
    return Location(fit.first.place.moved(*mean_km), fit.first.time_s + origin_s, sd_km)


class _Fit:
    """Works in kilometres and seconds from the first onset. Rows are trial epicentres."""

    def __init__(self, onsets: Sequence[Onset], crust: Crust) -> None:
        self.first, self._crust = onsets[0], crust
        self._stations_km = self.first.place.offsets_km(
            [onset.place.latitude for onset in onsets], [onset.place.longitude for onset in onsets]
        )
        self._times_s = np.array([onset.time_s - self.first.time_s for onset in onsets])
        self._own_km = np.array([onset.distance_km or np.nan for onset in onsets])

    def distances_km(self, trials_km: Floats) -> Floats:
        east, north = (trials_km[:, [axis]] - self._stations_km[:, axis] for axis in (0, 1))
        distances_km: Floats = np.sqrt(east**2 + north**2 + self._crust.depth_km**2)
        return distances_km

    def origins_s(self, distances_km: Floats) -> Floats:
        return np.asarray(self._times_s - distances_km / self._crust.p_speed_km_s)

    def ln_posterior(self, trials_km: Floats) -> Floats:
        distances_km = self.distances_km(trials_km)
        origins_s = self.origins_s(distances_km)
        residuals_s = origins_s - np.median(origins_s, axis=1, keepdims=True)
        sd_s = np.hypot(PICK_SD_S, TRAVEL_TIME_SD * self._times_s)
        total: Floats = _ln_student(residuals_s / sd_s).sum(axis=1)
        given = np.isfinite(self._own_km)
        if given.any():
            ratios = distances_km[:, given] / self._own_km[given]
            total += _ln_student(np.log(ratios) / DISTANCE_SD_LN).mean(axis=1)
        total -= np.log1p((trials_km**2).sum(axis=1) / NEAR_KM**2)
        return total


def _ln_student(scaled: Floats) -> Floats:
    return -(STUDENT_DEGREES + 1) / 2 * np.log1p(scaled**2 / STUDENT_DEGREES)


def _moments(trials_km: Floats, ln_weights: Floats) -> tuple[Floats, float]:
    weights = np.exp(ln_weights - ln_weights.max())
    weights /= weights.sum()
    mean_km = weights @ trials_km
    return mean_km, float(np.sqrt(weights @ ((trials_km - mean_km) ** 2).sum(axis=1)))
