"""What has been measured of one earthquake, or one disturbance, since its onset."""

import math

import numpy as np

from swaycast.agent.engine.frontend import FrontEnd
from swaycast.kernels.arrays import Floats
from swaycast.kernels.windows import mean_power, raise_peaks
from swaycast.models.pwave.band_features import BandFeatures
from swaycast.models.pwave.bands import VERTICAL
from swaycast.models.pwave.periods import PWaveFeatures
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

# Powers, as multiples of the background's or of the strongest second's.
NEAR_NOISE = 2.5
FADED = 1.5
DIED_DOWN = 0.02**2
CODA = 0.3**2
REVIVAL = 3.0
"""A multiple of the weakest second since the peak."""
SURGE = 4.0
VERTICAL_RISE = 4.0
STILL_VERTICAL_RISE, STILL_VERTICAL_FROM_S = 30**2, 2
SECONDARY_ONSET_RISE = 15**2
"""A sudden rise of the vertical beyond what an S wave brings: the P wave of a larger earthquake."""
SECONDARY_ONSET_FROM_S = 4
"""An earthquake's own first seconds can grow as fast."""
OUTAGE_HOPS = 5
MOST_MISSING = 0.03
LEAP = 10
"""A reading this many times all before it is a new onset, to which the verdict does not apply."""
LEAP_HOPS = 3
INTERRUPTING = 4.0
"""A disturbance this many times as powerful as the earthquake spoils its features."""
_ONLY_VERTICAL, _BOTH = 1, 2
"""Counts of components."""


class Event:
    def __init__(self, front_end: FrontEnd, onset: int, triggered: bool = True) -> None:
        """An event that is not `triggered` rests on a regional estimate, and has no true onset."""
        self.front_end, self.onset, self.triggered = front_end, max(onset, 0), triggered
        self._background = front_end.picker.lta
        self._near_noise = NEAR_NOISE * float(self._background.sum())
        self._vertical_noise = float(self._background[VERTICAL].sum())
        self.peaks = front_end.peaks.peaks(max(self.age_hops, 1))
        """So far, in the response kernels' rows."""
        self.ground_peaks = self.peaks.copy()
        """The same, without the stretches that were classified as a disturbance."""
        self._accepted_peaks = np.zeros_like(self.peaks)
        self.p_wave: PWaveFeatures | None = None
        self.incomplete = False
        """Whether samples were lost or clipped."""
        self.has_peaked = False
        self.has_vertical = False
        """Whether the vertical has moved, as it does in every earthquake but not in wind."""
        self.since_outage_s = math.inf
        self.since_leap_s = math.inf
        self.is_interrupted = False
        """Whether a disturbance has drowned a confirmed earthquake."""
        self.is_surging = False
        """Whether the newest hop is far stronger than any second before it, as at an S wave."""
        self._quiet_hops = 0
        self._accepted_strongest = 0.0
        self._largest_m_s2 = np.zeros(3)
        self._power = self._strongest = self._weakest = 0.0
        self._vertical_power = self._strongest_vertical = 0.0

    @property
    def onset_s(self) -> float:
        return self.onset / RATE_HZ

    @property
    def age_hops(self) -> int:
        """Whole hops since the onset."""
        return self.front_end.hops + -self.onset // HOP

    @property
    def age_s(self) -> float:
        return self.age_hops / HOPS_PER_S

    @property
    def quiet_s(self) -> float:
        return self._quiet_hops / HOPS_PER_S

    @property
    def is_in_outage(self) -> bool:
        return self.front_end.no_data_hops >= OUTAGE_HOPS

    @property
    def is_poorly_seen(self) -> bool:
        """With a gap, clipping, or a channel or many samples missing, it can look harmless."""
        if self.incomplete or self.front_end.has_failed_channel:
            return True
        return self.front_end.missing_share(self.onset) > MOST_MISSING

    @property
    def has_revived(self) -> bool:
        return self._power > REVIVAL * self._weakest

    @property
    def has_faded(self) -> bool:
        return self.has_peaked or self._power <= CODA * self._strongest

    @property
    def has_secondary_onset(self) -> bool:
        if not self.triggered or self.age_s < SECONDARY_ONSET_FROM_S:
            return False
        return self._vertical_power > SECONDARY_ONSET_RISE * self._strongest_vertical

    def update(self, clipped: bool) -> None:
        """Take the front end's latest hop."""
        front_end = self.front_end
        newest = front_end.peaks.last(1)
        raise_peaks(newest, self.peaks)
        raise_peaks(newest, self.ground_peaks)
        self.incomplete |= clipped or front_end.gap or self.is_in_outage
        self.since_outage_s = 0.0 if self.is_in_outage else self.since_outage_s + 1 / HOPS_PER_S
        self._watch_for_leap()
        if self.triggered and self.p_wave is None:
            self.p_wave = front_end.p_wave(self.onset)
        powers = front_end.powers.last(2 * HOPS_PER_S)
        self.is_surging = mean_power(powers, 1, 0, _BOTH) > SURGE * self._strongest
        self._power = mean_power(powers, HOPS_PER_S, 0, _BOTH)
        self._strongest = max(self._strongest, self._power)
        self._weakest = min(self._weakest, self._power)
        self._vertical_power = mean_power(powers, 3, 0, _ONLY_VERTICAL)
        self.has_vertical |= self._vertical_power > VERTICAL_RISE * self._vertical_noise
        earlier = mean_power(powers, HOPS_PER_S, HOPS_PER_S, _ONLY_VERTICAL)
        self._strongest_vertical = max(self._strongest_vertical, earlier, self._near_noise)
        quiet = self._power <= max(self._near_noise, DIED_DOWN * self._strongest)
        self._quiet_hops = (self._quiet_hops + (not self.is_in_outage)) * quiet

    def accept(self) -> None:
        """What has been measured so far is the ground's doing, and cannot be rejected later."""
        self._accepted_peaks[:] = self.ground_peaks
        self._accepted_strongest = self._strongest

    def reject(self, is_earthquake: bool) -> None:
        """What has been measured since the last `accept` is a disturbance."""
        self.ground_peaks[:] = self._accepted_peaks
        if is_earthquake:
            self.is_interrupted |= self._strongest > INTERRUPTING * self._accepted_strongest
            self._strongest = self._accepted_strongest

    def note_forecast(self, has_peaked: bool) -> None:
        self.has_peaked, self._weakest = has_peaked, self._power

    def band_features(self) -> BandFeatures:
        return self.front_end.band_features(self.onset, self._background, self._is_vertical_still)

    def discriminant_features(self) -> Floats:
        return self.front_end.discriminant_features(
            self.age_hops, self._background, self._is_vertical_still
        )

    def had_faded_before(self, onset: int) -> bool:
        return self._power_before(onset) <= FADED * float(self._background.sum())

    def was_in_coda_before(self, onset: int) -> bool:
        return self.has_peaked and self._power_before(onset) <= CODA * self._strongest

    def _watch_for_leap(self) -> None:
        readings = self.front_end.sensor_m_s2
        raise_peaks(readings.last((LEAP_HOPS + 1) * HOP)[:HOP], self._largest_m_s2)
        newest, largest = readings.peaks(HOP).tolist(), self._largest_m_s2.tolist()
        # The horizontals may leap past their own P wave, as an S wave does, but not the vertical's.
        leaps = newest[0] > LEAP * largest[0] or max(newest) > LEAP * max(largest)
        is_new = leaps and self.age_s >= SECONDARY_ONSET_FROM_S
        self.since_leap_s = 0.0 if is_new else self.since_leap_s + 1 / HOPS_PER_S

    @property
    def _is_vertical_still(self) -> bool:
        """It has shown only noise through lasting shaking, so it may be dead."""
        if self.has_vertical or self.age_s < STILL_VERTICAL_FROM_S:
            return False
        return self._power > STILL_VERTICAL_RISE * self._vertical_noise

    def _power_before(self, onset: int) -> float:
        hops, ago_hops = 2 * HOPS_PER_S, self.front_end.hops - onset // HOP + 2
        return mean_power(self.front_end.powers.last(hops + ago_hops), hops, ago_hops, _BOTH)
