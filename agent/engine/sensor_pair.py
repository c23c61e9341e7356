"""The front end for two sensors: one at the base and one above it.

Each has a front end of its own, and both run all the time, so either can take over in the middle
of an earthquake. The rest of the engine sees the base's while that works, with the sway replaced
by the one that the two measure together.
"""

from typing import Any, cast

import numpy as np

from swaycast.agent.engine.frontend import LONGEST_EVENT_S, FrontEnd
from swaycast.agent.site.site import Site
from swaycast.agent.site.structure import building_model
from swaycast.kernels.arrays import Floats, Singles
from swaycast.kernels.response import GROUND, ROOF
from swaycast.models.discrimination.coincidence import Coincidence
from swaycast.models.identification.clock_offset import clock_offset_s, on_one_clock
from swaycast.models.identification.earthquake import Candidates
from swaycast.models.signal.quality import SOUND, Quality
from swaycast.models.signal.ring_buffer import RingBuffer
from swaycast.models.structure.building import Building
from swaycast.models.structure.demands import ROWS
from swaycast.models.structure.measured_sway import SwayIntegrator, measured_response, roof_gain
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

FAILED_HOPS = 3
RECOVERY_S = 20
"""A base that is back needs this long to learn its noise."""
MOVED_S = 2
"""After this long away a sensor may have been moved, so its offsets start afresh."""
ALIGNING_S, OFFSET_MEMORY_S = 10, 30
SHAPE_S = 10
"""The model's last seconds tell how the measured sway is shared among the storeys."""
LEAD_IN_S = 2
MEASURED_LN_SD = 0.08
"""Of peaks as they happen, from the high-pass's phase. Found on simulated and real buildings."""

_DRIFTS, _ACCELERATIONS = ROWS["drift_ratio"], ROWS["floor_acceleration_m_s2"]


def make_front_end(site: Site, hops: int = 0) -> FrontEnd:
    """For the site's one sensor or two, in a stream that is already `hops` old."""
    arguments = building_model(site.building), site.sensor_floor, site.forecast.ukf == "filterpy"
    if site.base_sensor:
        return cast(FrontEnd, SensorPair(*arguments, hops))
    front_end = FrontEnd(*arguments)
    front_end.hops = hops
    return front_end


class SensorPair:
    """Stands in for a `FrontEnd`: whatever it lacks is that of the sensor in use."""

    def __init__(self, building: Building, floor: int, reference_filter: bool, hops: int) -> None:
        self._upper = FrontEnd(building, floor, reference_filter)
        self._in_use = self._base = FrontEnd(building, 0)
        self._upper.hops = self._base.hops = hops
        self.sensor_m_s2 = self._upper.sensor_m_s2
        self.is_one_sided = self._upper_is_out = self._base_is_out = False
        self._frames = (building.north, building.east)
        self._candidates = Candidates(building.north.storeys, floor)
        self._roof_gains = np.array([roof_gain(frame, floor) for frame in self._frames])
        shapes = np.array(
            [f.shapes[self._base.floors - 1, 0] / f.shapes[-1, 0] for f in self._frames]
        )
        self._floor_gains = shapes.T * self._roof_gains
        self._coincidence, self._integrator = Coincidence(), SwayIntegrator(self._base.period_s)
        self._both_m_s2 = RingBuffer((LONGEST_EVENT_S + 2 * LEAD_IN_S) * RATE_HZ, 6)
        self._modelled = RingBuffer(SHAPE_S * HOPS_PER_S, 2 + len(shapes.T))
        """Each hop's measured sway, modelled sway and modelled drifts."""
        self._began: int | None = None
        """The hop at which both sensors first had data."""
        self._upset_at = self._base_away_at = self._aligned_at = -np.inf
        self._offset_s = 0.0
        self._unused_onset: int | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self).get("_in_use"), name)

    @property
    def measured_ln_sd(self) -> float:
        if self._is_measuring:
            return MEASURED_LN_SD
        # Resonance makes a model that is driven from the base twice as sensitive to its period.
        doubt = max(frame.period_ln_sd for frame in self._frames)
        return min(2 * doubt, 0.6) if self._upper_is_out else self._upper.measured_ln_sd

    def observe(
        self, samples_m_s2: Floats, upper_quality: Quality = SOUND, base_quality: Quality = SOUND
    ) -> int | None:
        """Take one hop: z, n and e of the upper sensor, then of the base."""
        upper, base = self._upper, self._base
        upper_onset = upper.observe(np.ascontiguousarray(samples_m_s2[:, :3]), upper_quality)
        base_onset = base.observe(np.ascontiguousarray(samples_m_s2[:, 3:]), base_quality)
        was_in_use = self._in_use
        self._watch_sensors(upper_quality, base_quality)
        self._measure()
        if self._in_use is base:
            self._unused_onset = upper_onset or self._unused_onset
            return base_onset
        if was_in_use is base and (self._unused_onset or -np.inf) > base.hops * HOP - 2 * RATE_HZ:
            # The earthquake's first jolt may be what broke the base.
            return upper_onset or self._unused_onset
        return upper_onset

    def forget_plastic_drift(self) -> None:
        self._upper.forget_plastic_drift()
        self._base.forget_plastic_drift()

    def present_states(self, sway_share: float = 1.0) -> list[Singles]:
        """The model's, scaled to the sway that is measured."""
        states = self._in_use.present_states(sway_share)
        if not self._is_measuring:
            return states
        cycle = max(round(self._base.period_s * HOPS_PER_S), 2)
        measured_m, modelled_m = self._modelled.last(cycle)[:, :2].max(axis=0)
        # Noise can make the measured sway far the larger, and must not be taken for a resonance.
        return [state * np.float32(min(measured_m / (modelled_m + 1e-12), 2)) for state in states]

    def final_peaks(self, peaks: Floats, onset: int) -> Floats:
        """Worked out again from the whole event, with the period that the event itself shows."""
        hops = self._base.hops
        start = max(onset // HOP - LEAD_IN_S * HOPS_PER_S, self._began or 0)
        if not self._is_measuring or self._upset_at >= start or not peaks[ROOF]:
            return peaks
        both = self._both_m_s2.last((hops - start) * HOP)
        upper, base = both[:, :3], on_one_clock(both[:, :3], both[:, 3:])
        final, rows = np.zeros_like(peaks), self._base.floors - 1
        for axis, frame in enumerate(self._frames, start=1):
            demands, _ = measured_response(frame, self._candidates, upper[:, axis], base[:, axis])
            final[ROOF] = max(final[ROOF], demands.roof_displacement_m[0])
            final[_DRIFTS] = np.maximum(final[_DRIFTS], demands.drift_ratio[rows, 0])
        final[GROUND], final[_ACCELERATIONS] = peaks[GROUND], peaks[_ACCELERATIONS]
        return final

    @property
    def _is_measuring(self) -> bool:
        settled = self._base.hops - self._upset_at > self._integrator.settling_s * HOPS_PER_S
        return bool(settled and self._in_use is self._base)

    def _watch_sensors(self, upper_quality: Quality, base_quality: Quality) -> None:
        upper, base, hops = self._upper, self._base, self._base.hops
        # A difference needs the same directions from both, so one that has fewer counts as out.
        upper_has, base_has = np.array(upper_quality.live[1:]), np.array(base_quality.live[1:])
        base_lacks, upper_lacks = (upper_has > base_has).any(), (base_has > upper_has).any()
        self._upper_is_out = bool(upper.no_data_hops or (upper_lacks and not base.no_data_hops))
        self._base_is_out = bool(base.no_data_hops or (base_lacks and not upper.no_data_hops))
        are_whole = not (self._upper_is_out or self._base_is_out)
        if self._began is None and are_whole:
            # Two sensors never start together, and that is no fault.
            self._began, self._upset_at, self._base_away_at = hops - 1, -np.inf, -np.inf
        if not are_whole or upper.baseline.stepped or base.baseline.stepped:
            self._upset_at = hops
        if self._base_is_out and not 0 < base.no_data_hops < FAILED_HOPS:
            self._base_away_at = hops
        base_is_fit = hops - self._base_away_at > RECOVERY_S * HOPS_PER_S
        if base_is_fit or (upper.no_data_hops >= FAILED_HOPS and not base.no_data_hops):
            self._in_use = base
        elif not upper.no_data_hops:
            self._in_use = upper
        spare = upper if self._in_use is base else base
        if spare.no_data_hops >= MOVED_S * HOPS_PER_S:
            spare.baseline.restart()

    def _measure(self) -> None:
        upper, base = self._upper, self._base
        both = self._both_m_s2.add(HOP)
        both[:, :3], both[:, 3:] = upper.sensor_m_s2.last(HOP), base.sensor_m_s2.last(HOP)
        is_out = self._upper_is_out or self._base_is_out
        if is_out:
            self._coincidence.note_absence()
            self.is_one_sided = False
        else:
            self.is_one_sided = self._coincidence.is_one_sided(both[:, :3], both[:, 3:])
        if self.is_one_sided or is_out:
            both[:] = 0
        self._align()
        sway_m = (
            self._integrator.follow(both[:, 1:3], both[:, 4:], self._offset_s) * self._roof_gains
        )
        peaks, roof_m = base.peaks.last(1)[0], base.roof_m.last(HOP)
        self._modelled.add(1)[0] = np.abs(sway_m).max(), peaks[ROOF], *peaks[_DRIFTS]
        if self._is_measuring:
            roof_m[:] = sway_m
            self._replace_peaks(peaks, both)
        elif not self._upper_is_out:
            roof_m[:], pga_m_s2 = upper.roof_m.last(HOP), peaks[GROUND]
            peaks[:] = upper.peaks.last(1)[0]
            peaks[GROUND] = pga_m_s2
        if self.is_one_sided:
            self._in_use.peaks.last(1)[:] = self._in_use.roof_m.last(HOP)[:] = 0

    def _replace_peaks(self, peaks: Floats, both_m_s2: Floats) -> None:
        recent = self._modelled.last(SHAPE_S * HOPS_PER_S)
        largest = recent.max(axis=0)
        peaks[ROOF] = recent[-1, 0]
        peaks[_DRIFTS] = recent[-1, 0] * largest[2:] / (largest[1] + 1e-12)
        upper, base = both_m_s2[:, None, 1:3], both_m_s2[:, None, 4:]
        peaks[_ACCELERATIONS] = np.abs(base + self._floor_gains * (upper - base)).max(axis=(0, 2))

    def _align(self) -> None:
        hops = self._base.hops
        if hops % HOPS_PER_S:
            return
        recent = self._both_m_s2.last(ALIGNING_S * RATE_HZ)
        if (offset_s := clock_offset_s(recent[:, 0], recent[:, 3])) is not None:
            self._offset_s, self._aligned_at = offset_s, hops
        elif hops - self._aligned_at > OFFSET_MEMORY_S * HOPS_PER_S:
            self._offset_s = 0.0
