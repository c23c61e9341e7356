"""The calibrated method: learnt estimates, turned into motions."""

import math
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.kernels.windows import total
from swaycast.models.forecast import model as source
from swaycast.models.forecast.model import CalibratedModel
from swaycast.models.forecast.prior import SitePrior
from swaycast.models.forecast.scenario import Scenarios
from swaycast.models.motion.banded import BandedNoise
from swaycast.models.pwave.band_features import BandFeatures
from swaycast.models.sampling import stratified_normals

SIMULATION_SCATTER = 0.1
"""log₁₀ scatter of peaks among motions of one spectrum, which the draws must not repeat."""
MAGNITUDE_RANGE = (2.0, 9.5)
STRONGEST_M_S2 = 100.0


class Measured(NamedTuple):
    """Of the earthquake so far."""

    pseudo_acceleration_m_s2: float = 0.0
    """The peak, at the building's period."""
    arias_m_s: float = 0.0


class CalibratedMethod:
    def __init__(
        self,
        model: CalibratedModel,
        count: int,
        seed: int,
        period_s: float,
        hazard_slope: float | None,
    ) -> None:
        self.model = model
        self._prior = None if hazard_slope is None else SitePrior(model, period_s, hazard_slope)
        normals = stratified_normals(source.FACTORS + 1, count, np.random.default_rng([seed, 2]))
        self._errors, self._magnitude_errors = model.factors @ normals[:-1], normals[-1]
        self._errors /= self._errors.std(axis=1, keepdims=True)
        self._noise = BandedNoise(count, seed)

    def scenarios(self, band_features: BandFeatures, measured: Measured) -> Scenarios:
        mean, spread = self.model.estimate(band_features.features())
        own = spread[source.SPECTRUM] ** 2
        spread[source.SPECTRUM] = np.sqrt(np.maximum(own - SIMULATION_SCATTER**2, own / 4))
        draws = mean[:, None] + spread[:, None] * self._errors
        return self._simulate(draws, measured, self.model.sway_share)

    def regional(
        self, magnitude: float, magnitude_sd: float, distance_km: float, s_arrival_in_s: float
    ) -> Scenarios:
        """From a network's estimate alone, before anything has reached the site."""
        magnitudes = magnitude + magnitude_sd * self._magnitude_errors
        distances_km = np.full_like(magnitudes, max(distance_km, 1.0))
        draws = self.model.regional @ source.regional_terms(magnitudes, distances_km)
        draws += self.model.regional_spread[:, None] * self._errors
        draws[source.MAGNITUDE] = magnitudes * source.MAGNITUDE_SCALE
        draws[source.DISTANCE] = np.log10(distances_km)
        early_s = max(s_arrival_in_s, 0) + source.TIME_OFFSET_S
        draws[source.EARLY] = np.log10(early_s)
        draws[source.MIDDLE] = np.log10(early_s + 0.35 * 10 ** draws[source.DURATION])
        return self._simulate(draws, Measured(), sway_share=1.0)

    def _simulate(self, draws: Floats, measured: Measured, sway_share: float) -> Scenarios:
        magnitudes = catalog_magnitudes = _magnitudes(draws)
        if self._prior:
            draws = self._prior.apply(draws, measured.pseudo_acceleration_m_s2, SIMULATION_SCATTER)
            magnitudes = _magnitudes(draws)
        values = np.exp(math.log(10) * draws)
        early_s, middle_s, duration_s = values[source.EARLY :] - source.TIME_OFFSET_S
        motions = self._noise.simulate(
            np.minimum(values[source.SPECTRUM], STRONGEST_M_S2),
            np.maximum(duration_s, 0.5),
            np.maximum(middle_s, 0.2),
            values[source.ROOT_ARIAS] ** 2 - measured.arias_m_s,
        )
        return Scenarios(
            magnitude=magnitudes,
            distance_km=values[source.DISTANCE],
            arias_m_s=measured.arias_m_s + motions.arias_m_s,
            time_to_strong_shaking_s=np.maximum(early_s, 0),
            ground_m_s2=motions,
            magnitude_shift=(total(magnitudes) - total(catalog_magnitudes)) / len(magnitudes),
            sway_share=sway_share,
        )


def _magnitudes(draws: Floats) -> Floats:
    least, most = MAGNITUDE_RANGE
    return np.minimum(np.maximum(draws[source.MAGNITUDE] / source.MAGNITUDE_SCALE, least), most)
