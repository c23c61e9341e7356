"""The front end: baseline correction, input estimation, response tracking and picking."""

import numpy as np

from swaycast.kernels.arrays import Floats, Singles
from swaycast.kernels.tracking import largest_levels
from swaycast.kernels.windows import total
from swaycast.models.discrimination import features as discriminant
from swaycast.models.pwave.band_features import LEAD_IN_HOPS, BandFeatures
from swaycast.models.pwave.bands import BANDS, HORIZONTAL, VERTICAL, Bands
from swaycast.models.pwave.periods import WINDOW_S, PWaveFeatures, measure_p_wave
from swaycast.models.pwave.picker import Picker, samples_since_onset
from swaycast.models.signal.baseline import BaselineCorrector
from swaycast.models.signal.quality import SOUND, Quality
from swaycast.models.signal.ring_buffer import RingBuffer
from swaycast.models.structure.building import Building, Frame
from swaycast.models.structure.demands import Levels, largest, levels_of
from swaycast.models.structure.separation import input_estimators
from swaycast.models.structure.tracker import Tracker
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

LONGEST_EVENT_S = 300
SERIES_S = 60
WATCHED_FLOORS = 12
DIVERGED_HOLD_S = 10
GAP_RINGING_HOPS = 2
MOST_BRIDGED = 0.5


class FrontEnd:
    """Samples are counted at the internal rate, from 0 at the start of the stream."""

    is_one_sided = False
    """Whether, of two sensors, only one is moving."""

    def __init__(self, building: Building, floor: int, reference_filter: bool = False) -> None:
        self.building = building
        self.period_s = max(building.north.period_s, building.east.period_s)
        self.floors = building.north.watched_floors(WATCHED_FLOORS)
        self.input_estimators = input_estimators(building, floor, reference_filter)
        self.lag = self.input_estimators[1].lag
        self.frames: list[Frame] = [building.north]
        if building.east is not building.north:
            self.frames.append(building.east)
        self._lanes = 2 // len(self.frames)
        self._trackers = [
            Tracker(frame, range(first, first + self._lanes), self.floors, self.lag)
            for first, frame in enumerate(self.frames)
        ]
        self._floor = floor
        self.baseline, self.picker, self._bands = (
            BaselineCorrector(self.period_s),
            Picker(),
            Bands(),
        )
        self.hops = 0
        self.gap = False
        self.no_data_hops = 0
        """How long the sensor has been missing, or has had no working horizontal."""
        self.is_mostly_filled_in = False
        """Of the newest hop, which the classifier therefore does not see."""
        self._quality = SOUND
        self._missing = RingBuffer((LONGEST_EVENT_S + SERIES_S) * HOPS_PER_S)
        """The share of each hop's samples that were lost or filled in."""
        self._measured_m_s2 = RingBuffer(discriminant.WINDOW_S * RATE_HZ, 3)
        self._measured_powers = RingBuffer(discriminant.WINDOW_S * HOPS_PER_S, 2, BANDS)
        """The classifier's view, which leaves out the hops that were mostly filled in."""
        self.sensor_m_s2 = RingBuffer(SERIES_S * RATE_HZ, 3)
        self.ground_m_s2 = RingBuffer(SERIES_S * RATE_HZ, 3)
        self.roof_m = RingBuffer(SERIES_S * RATE_HZ, 2)
        self.powers = RingBuffer((LONGEST_EVENT_S + SERIES_S) * HOPS_PER_S, 2, BANDS)
        self._peak_rows = 2 + 2 * len(self.floors)
        self.peaks = RingBuffer(SERIES_S * HOPS_PER_S, self._peak_rows)
        """Each hop's, in the response kernels' rows, over both directions."""
        self._diverged_until, self._disturbed_until = 0, self.lag // HOP

    @property
    def diverged(self) -> bool:
        return self.hops < self._diverged_until

    @property
    def measured_ln_sd(self) -> float:
        """Of `peaks`. An inferred sway errs by about as much as the period does."""
        return max(frame.period_ln_sd for frame in self.frames)

    def final_peaks(self, peaks: Floats, onset: int) -> Floats:
        """An event's peaks once it is over. One sensor has nothing to add to the running ones."""
        return peaks

    @property
    def has_failed_channel(self) -> bool:
        return self._quality.has_failed

    @property
    def vertical_is_live(self) -> bool:
        peaks_m_s2 = self.sensor_m_s2.peaks(discriminant.WINDOW_S * RATE_HZ)
        return self._quality.live[0] and peaks_m_s2.item(0) > 0

    def observe(self, samples_m_s2: Floats, quality: Quality = SOUND) -> int | None:
        """Take one hop. If a signal has just begun, gives the sample of its onset."""
        self.hops += 1
        sensor, ground = self.sensor_m_s2.add(HOP), self.ground_m_s2.add(HOP)
        self.gap = self.baseline.remove(samples_m_s2, sensor)
        if self.baseline.stepped:
            self.reset_filters()
        for axis, estimator in enumerate(self.input_estimators):
            estimator.separate(sensor, axis, ground)
            if estimator.diverged:
                self._diverged_until = self.hops + DIVERGED_HOLD_S * HOPS_PER_S
        self._track(ground, sensor)
        powers = self.powers.add(1)[0]
        self._bands.measure(ground, powers)
        self._quality = quality
        self.no_data_hops = (self.no_data_hops + 1) * (self.gap or quality.has_lost_sway)
        self._missing.add(1)[0] = missing = 1.0 if self.no_data_hops else quality.bridged
        self.is_mostly_filled_in = missing > MOST_BRIDGED
        if not self.is_mostly_filled_in:
            self._measured_m_s2.add(HOP)[:], self._measured_powers.add(1)[0] = sensor, powers
        # The edges of a gap, or of a corrected offset, are steps that would be picked.
        if self.no_data_hops or self.baseline.stepped:
            self._disturbed_until = self.hops + GAP_RINGING_HOPS + self.lag // HOP
        if self.no_data_hops or self.hops <= self._disturbed_until:
            return None
        if not quality.live[0]:
            # The LTA keeps the channel's noise, whose return would otherwise be an onset.
            powers = np.array([self.picker.lta[VERTICAL], powers[HORIZONTAL]])
        row = self.picker.update(powers)
        return None if row is None else self.recent_onset(row)

    def reset_filters(self) -> None:
        for estimator in self.input_estimators:
            estimator.reset()
        for tracker in self._trackers:
            tracker.reset()
        self._bands = Bands()

    def forget_plastic_drift(self) -> None:
        for tracker in self._trackers:
            tracker.forget_plastic_drift()

    def present_states(self, sway_share: float = 1.0) -> list[Singles]:
        """Each frame's latest state; of two like directions, the one that has moved more."""
        north_m, east_m = self.roof_m.peaks(round(self.period_s * RATE_HZ)).tolist()
        lane = (east_m > north_m) % self._lanes
        return [tracker.state(lane, sway_share) for tracker in self._trackers]

    def provisional_levels(self) -> Levels:
        """Of the `lag` samples that have not settled. Call it each hop."""
        peaks, (_, north, east) = np.zeros(self._peak_rows), self.input_estimators
        if self.lag and not self.diverged and self.hops > self._disturbed_until:
            for tracker in self._trackers:
                tracker.look_ahead((north.provisional, east.provisional), peaks)
        return levels_of(peaks)

    def recent_levels(self, hops: int) -> Levels:
        return largest_levels(self.peaks.last(hops))

    def recent_peaks(self, hops: int) -> Floats:
        """A row for each of QUANTITIES and a column for each of the last hops."""
        return largest(self.peaks.last(hops).T)

    def recent_onset(self, row: int) -> int:
        """The sample at which the latest rise began, in one row of the band powers."""
        ground = self.ground_m_s2.last(min(SERIES_S * RATE_HZ, self.hops * HOP))
        lag = self.input_estimators[0].lag if row == VERTICAL else self.lag
        return max(self.hops * HOP - lag - samples_since_onset(ground, row), 0)

    def p_wave(self, onset: int) -> PWaveFeatures | None:
        """The features of the 3 s after an onset, once they have passed."""
        window, since = WINDOW_S * RATE_HZ, self.hops * HOP - self.input_estimators[0].lag - onset
        if since < window:
            return None
        vertical = self.ground_m_s2.last(since + window)[:, 0]
        before = vertical[:window]
        return measure_p_wave(vertical[window : 2 * window] - before.mean(), before - before.mean())

    def missing_share(self, onset: int) -> float:
        """Of the samples since shortly before an onset."""
        hops = self.hops - onset // HOP + LEAD_IN_HOPS
        return total(self._missing.last(hops)) / hops

    def band_features(
        self, onset: int, background: Floats, without_vertical: bool = False
    ) -> BandFeatures:
        return BandFeatures(
            powers=self.powers.last(self.hops - onset // HOP),
            background=background,
            window_s=(self.hops * HOP - onset) / RATE_HZ,
            lag_s=self.lag / RATE_HZ,
            has_vertical=self.vertical_is_live and not without_vertical,
            missing_share=self.missing_share(onset),
        )

    def discriminant_features(
        self, age_hops: int, background: Floats, without_vertical: bool = False
    ) -> Floats:
        powers = self._measured_powers.last(discriminant.WINDOW_S * HOPS_PER_S)
        sensor = self._measured_m_s2.last(discriminant.WINDOW_S * RATE_HZ)
        young = self._missing.last(min(max(age_hops, 0), len(powers)))
        age_hops -= sum(share > MOST_BRIDGED for share in young.tolist())
        return discriminant.discriminant_features(
            powers,
            background,
            sensor,
            self.lag / RATE_HZ,
            age_hops,
            self.vertical_is_live and not without_vertical,
        )

    def _track(self, ground: Floats, sensor: Floats) -> None:
        roof, peaks = self.roof_m.add(HOP), self.peaks.add(1)[0]
        peaks.fill(0)
        for tracker in self._trackers:
            tracker.follow(ground, roof, peaks)
        if self.diverged:
            self._estimate_without_filter(sensor, roof, peaks)

    def _estimate_without_filter(self, sensor: Floats, roof: Floats, peaks: Floats) -> None:
        """Read the sensor as the first mode's acceleration, which errs on the large side."""
        frames = (self.building.north, self.building.east)
        for axis, frame in enumerate(frames):
            shape = np.abs(frame.shapes[:, 0]) + 1e-9
            gain = shape[-1] / shape[self._floor - 1] / frame.frequencies_rad_s[0] ** 2
            roof[:, axis] = -sensor[:, 1 + axis] * gain
        sway_m = np.abs(roof).max()
        peaks[1::2] = np.maximum(peaks[1::2], np.abs(sensor[:, 1:]).max())
        peaks[2::2] = np.maximum(peaks[2::2], np.pi / 2 * sway_m / frames[0].height_m)
        peaks[0] = max(peaks[0], sway_m)
