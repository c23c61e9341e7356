"""The front end's filters over a whole record at once, which is far faster than hop by hop."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from swaycast.agent.engine.frontend import GAP_RINGING_HOPS, MOST_BRIDGED
from swaycast.agent.site.building import BuildingSettings
from swaycast.agent.site.structure import building_model
from swaycast.kernels.arrays import Floats
from swaycast.models.discrimination import features as discriminant
from swaycast.models.pwave.band_features import LEAD_IN_HOPS, BandFeatures
from swaycast.models.pwave.bands import BANDS, VERTICAL, Bands
from swaycast.models.pwave.picker import Picker, samples_since_onset
from swaycast.models.signal.baseline import BaselineCorrector
from swaycast.models.structure.separation import InputEstimator, input_estimators
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ


@dataclass(frozen=True)
class Pick:
    hops: int
    """How many had passed."""
    onset: int
    background: Floats


@cache
def _estimators(building: BuildingSettings, floor: int) -> tuple[list[InputEstimator], float]:
    model = building_model(building)
    return input_estimators(model, floor), max(model.north.period_s, model.east.period_s)


class Recording:
    def __init__(
        self,
        building: BuildingSettings,
        floor: int,
        samples_m_s2: Floats,
        missing: Floats | None = None,
    ) -> None:
        """`missing` is the share of each hop's samples that were lost."""
        estimators, period_s = _estimators(building, floor)
        hops = samples_m_s2[: len(samples_m_s2) // HOP * HOP].reshape(-1, HOP, 3)
        baseline, bands = BaselineCorrector(period_s), Bands()
        self._missing = np.zeros(len(hops)) if missing is None else missing
        self._lags = [estimator.lag for estimator in estimators]
        self.lag = self._lags[1]
        sensor, self._unsound = np.empty_like(hops), np.zeros(len(hops), bool)
        self._unsound[: self.lag // HOP] = True
        for index, hop in enumerate(hops):
            if baseline.remove(hop, sensor[index]) or baseline.stepped:
                self._unsound[index : index + 1 + GAP_RINGING_HOPS + self.lag // HOP] = True
        self.sensor_m_s2 = sensor.reshape(-1, 3)
        self.has_vertical = bool(np.nan_to_num(samples_m_s2[:, 0]).any())
        self._ground_m_s2 = np.empty_like(self.sensor_m_s2)
        for axis, estimator in enumerate(estimators):
            estimator.reset()
            estimator.separate(self.sensor_m_s2, axis, self._ground_m_s2)
        self.powers = np.empty((len(hops), 2, BANDS))
        for ground, powers in zip(self._ground_m_s2.reshape(-1, HOP, 3), self.powers, strict=True):
            bands.measure(ground, powers)

    def picks(self) -> Iterator[Pick]:
        picker = Picker()
        for hops, powers in enumerate(self.powers, 1):
            if not self._unsound[hops - 1] and (row := picker.update(powers)) is not None:
                end, lag = hops * HOP, self._lags[0] if row == VERTICAL else self.lag
                since = samples_since_onset(self._ground_m_s2[:end], row)
                yield Pick(hops, max(end - lag - since, 0), picker.lta)

    def first_pick(self, earliest_s: float) -> Pick | None:
        return next((pick for pick in self.picks() if pick.hops >= earliest_s * HOPS_PER_S), None)

    def band_features(self, pick: Pick, hops: int) -> Floats:
        first = pick.onset // HOP
        return BandFeatures(
            powers=self.powers[first:hops],
            background=pick.background,
            window_s=(hops * HOP - pick.onset) / RATE_HZ,
            lag_s=self.lag / RATE_HZ,
            has_vertical=self.has_vertical,
            missing_share=self._missing[max(first - LEAD_IN_HOPS, 0) : hops].mean(),
        ).features()

    def discriminant_features(self, pick: Pick, hops: int) -> Floats:
        kept = np.flatnonzero(self._missing[:hops] <= MOST_BRIDGED)
        kept = kept[-discriminant.WINDOW_S * HOPS_PER_S :]
        return discriminant.discriminant_features(
            self.powers[kept],
            pick.background,
            self.sensor_m_s2.reshape(-1, HOP, 3)[kept].reshape(-1, 3),
            self.lag / RATE_HZ,
            int(np.count_nonzero(kept * HOP >= pick.onset)),
            self.has_vertical,
        )

    def updates(
        self, pick: Pick, count: int, ages_s: tuple[float, float], random: np.random.Generator
    ) -> list[int]:
        """Hop counts after the pick, at ages spread evenly in their logarithm."""
        onset = -(-pick.onset // HOP)
        youngest = max(ages_s[0] * HOPS_PER_S, pick.hops - onset)
        oldest = min(ages_s[1] * HOPS_PER_S, len(self.powers) - onset)
        places = (np.arange(count) + random.random(count)) / count
        ages = (youngest * (max(oldest, 1) / youngest) ** places).astype(int)
        return (onset + np.unique(ages)).tolist() if oldest > youngest else []
