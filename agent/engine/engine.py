"""The engine: the same samples give the same messages, however they are chunked."""

import math
from collections.abc import Callable
from datetime import datetime

import numpy as np

from swaycast.agent.engine.event import Event
from swaycast.agent.engine.hop import Hop
from swaycast.agent.engine.learner import Learner
from swaycast.agent.engine.pipeline import ForecastPipeline
from swaycast.agent.engine.sensor_pair import make_front_end
from swaycast.agent.engine.supervisor import Supervisor
from swaycast.agent.engine.tuner import Tuner, Tuning
from swaycast.agent.messages.base import EventMessage
from swaycast.agent.site.model_file import load_model
from swaycast.agent.site.site import Site
from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.signal.pair_resampler import PairResampler
from swaycast.models.signal.quality import quality_of
from swaycast.models.signal.resampler import Resampler
from swaycast.models.signal.state_of_health import StateOfHealth
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

LARGEST_CHUNK = 10_000
LONGEST_GAP_S = 2
"""After a longer gap in quiet times the sensor may have been moved, so its offsets start afresh."""
NOISE_WINDOW_S = 5
CERTAIN_LOGIT = 100.0
ONE_SIDED_LOGIT = -6.0
"""A disturbance, but not so surely that it outweighs what both sensors see next."""


class Engine:
    def __init__(
        self, site: Site, rate_hz: float, start_time: datetime, learner: Learner | None = None
    ) -> None:
        """`start_time` is that of the first sample.

        An engine whose site leaves a period out makes its own `learner` if it is given none.
        """
        if learner is None and not (all(site.building.is_stated) or site.building.learnt):
            learner = Learner(site)
        self.learner = learner
        site = learner.tuned(site) if learner else site
        self._resampler: Resampler | PairResampler
        if base := site.base_sensor:
            self._resampler = PairResampler(
                rate_hz, site.sensor.full_scale_m_s2, base.full_scale_m_s2, batch=HOP
            )
            upper, lower = self._resampler.resamplers
            self._health = {
                "": StateOfHealth(upper, site.sensor.gravity),
                "base ": StateOfHealth(lower, base.gravity),
            }
        else:
            self._resampler = Resampler(rate_hz, site.sensor.full_scale_m_s2, batch=HOP)
            self._health = {"": StateOfHealth(self._resampler, site.sensor.gravity)}
        model, front_end = load_model(site.forecast.model), make_front_end(site)
        self._tuner = Tuner(site, learner, model) if learner else None
        self._assemble(
            Tuning(site, front_end, ForecastPipeline(site, front_end, model)), start_time
        )
        self.on_hop: Callable[[Hop], None] | None = None
        self.on_transition: Callable[[str], None] | None = None
        """Is told each change of the lifecycle's state, and the row that made it."""
        self.noise_m_s2 = (0.0, 0.0, 0.0)
        """RMS of z, n and e when last quiet."""
        self._columns = 6 if site.base_sensor else 3
        self._unskipped = 0.0
        self._gap_hops = self._quiet_hops = 0

    @property
    def stream_time_s(self) -> float:
        return self._resampler.time_s

    @property
    def in_event(self) -> bool:
        return self._supervisor.machine is not None

    @property
    def faults(self) -> tuple[str, ...]:
        """Why the engine could not warn now, each with its cure."""
        found = [f"{name}{fault}" for name, each in self._health.items() for fault in each.faults]
        return (*found, *["filter diverged"] * self._front_end.diverged)

    def feed(self, samples_m_s2: Floats) -> list[EventMessage]:
        """Rows of z, n and e, with gravity and offsets left in. A row with NaN is a gap.

        With a `[base_sensor]`, its z, n and e follow in the same row, and have their own gaps.
        """
        samples, columns = np.asarray(samples_m_s2, np.float64), self._columns
        if samples.ndim != 2 or samples.shape[1] not in (3, columns):
            raise ValueError(f"expected rows of z, n and e, not an array of shape {samples.shape}")
        if samples.shape[1] < columns:
            samples = np.hstack((samples, np.full_like(samples, math.nan)))
        messages = []
        for start in range(0, len(samples), LARGEST_CHUNK):
            # The copy is writable and in rows, so that numba needs no second compilation.
            chunk = samples[start : start + LARGEST_CHUNK].copy()
            rows, times_s, flags = self._resampler.resample(chunk)
            for end in range(HOP, len(rows) + 1, HOP):
                hop = slice(end - HOP, end)
                messages += self._take_hop(rows[hop], flags[hop], times_s.item(end - 1))
        return messages

    def skip(self, duration_s: float) -> list[EventMessage]:
        """Let time pass without samples. Alarms in force go on, and in the end clear."""
        self._unskipped += duration_s * self._resampler.rate_hz
        messages = []
        while (count := min(round(self._unskipped), LARGEST_CHUNK)) > 0:
            self._unskipped -= count
            messages += self.feed(np.full((count, 3), math.nan))
        return messages

    def set_rate(self, rate_hz: float) -> None:
        self._resampler.set_rate(rate_hz)

    def set_clock(self, now: datetime) -> None:
        """UTC at the present stream time. It changes only how messages are dated."""
        self._supervisor.builder.set_clock(now, self.stream_time_s)

    def on_regional(
        self, magnitude: float, magnitude_sd: float, distance_km: float, s_arrival_in_s: float
    ) -> list[EventMessage]:
        """Forecast from a network's estimate, unless the site's own forecasts have begun."""
        self._supervisor.builder.t_s = self.stream_time_s
        return self._supervisor.on_regional(magnitude, magnitude_sd, distance_km, s_arrival_in_s)

    hear_regional = on_regional

    def finish(self, stopped: bool = False) -> list[EventMessage]:
        """The stream has ended: clear the alarms and sum up.

        If a live stream was `stopped`, the building may still be swaying, so no alarm is cleared.
        """
        self._supervisor.builder.t_s = self.stream_time_s
        messages = self._supervisor.finish(stopped)
        if self._tuner:
            self._tuner.finish(messages)
        return messages

    def warm_up(self) -> None:
        """Rehearse an earthquake on a twin, so that the real one compiles and imports nothing."""
        twin = _Rehearsal(self.site, RATE_HZ, self._supervisor.builder.time)
        noise = np.random.default_rng(0).standard_normal((7 * RATE_HZ, 3))
        # White noise would be taken for a fault of the sensor.
        samples = np.apply_along_axis(np.convolve, 0, noise, np.hanning(12) / 3, "same")
        samples[: 3 * RATE_HZ] *= 0.001
        if self.site.base_sensor:
            samples = np.hstack((2 * samples, samples))
        messages = twin.on_regional(6.0, 0.5, 50.0, 10.0) if self.site.region else []
        for message in messages + twin.feed(samples) + twin.finish():
            message.model_dump_json()

    def _assemble(self, tuning: Tuning, start_time: datetime) -> None:
        self.site = tuning.site
        """With the learnt model that is in use, so that an engine made from it does the same."""
        self._front_end, self._pipeline = tuning.front_end, tuning.pipeline
        self._supervisor = Supervisor(*tuning, self._classify, start_time, self._note_transition)

    def _classify(self, event: Event) -> float:
        if self._front_end.is_one_sided:
            return ONE_SIDED_LOGIT
        return self._pipeline.earthquake_logit(event)

    def _note_transition(self, text: str) -> None:
        if self.on_transition:
            self.on_transition(text)

    def _take_hop(self, samples: Floats, flags: Integers, t_s: float) -> list[EventMessage]:
        front_end = self._front_end
        qualities = [quality_of(flags[:, at : at + 3]) for at in range(0, flags.shape[1], 3)]
        onset = front_end.observe(samples, *qualities)
        self._supervisor.builder.t_s = t_s
        messages = self._supervisor.take_hop(onset, any(each.understates for each in qualities))
        self._watch_quiet_times()
        if self.on_hop:
            series = (front_end.sensor_m_s2, front_end.ground_m_s2, front_end.roof_m)
            sensor, ground, roof = (history.last(HOP) for history in series)
            self.on_hop(Hop(t_s, sensor, ground, roof, front_end.gap))
        if self._tuner and (
            new := self._tuner.take_hop(samples, front_end, messages, self.in_event)
        ):
            builder = self._supervisor.builder
            self._assemble(new, builder.time)
            self._supervisor.builder = builder
        return messages

    def _watch_quiet_times(self) -> None:
        front_end = self._front_end
        self._gap_hops = (self._gap_hops + 1) * front_end.gap
        self._quiet_hops = (self._quiet_hops + 1) * (not front_end.gap and not self.in_event)
        if self._gap_hops >= LONGEST_GAP_S * HOPS_PER_S and not self.in_event:
            front_end.baseline.restart()
        if self._quiet_hops and self._quiet_hops % HOPS_PER_S == 0:
            recent = front_end.sensor_m_s2.last(
                min(self._quiet_hops * HOP, NOISE_WINDOW_S * RATE_HZ)
            )
            z, n, e = recent.std(axis=0).tolist()
            self.noise_m_s2 = (z, n, e)


class _Rehearsal(Engine):
    """Runs the classifier, and then takes any signal for an earthquake."""

    def _classify(self, event: Event) -> float:
        return max(super()._classify(event), CERTAIN_LOGIT)
