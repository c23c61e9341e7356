"""The processing loop: sensor, engine, outputs. It waits for nothing but the sensor."""

import logging
from collections.abc import Sequence

from swaycast.agent.engine.engine import Engine
from swaycast.agent.engine.hop import Hop
from swaycast.agent.io.clock import Clock
from swaycast.agent.messages.base import EventMessage
from swaycast.agent.messages.earthquake import Summary
from swaycast.agent.site.site import Site
from swaycast.agent.station.runtime.garbage import collect_if_due
from swaycast.agent.station.runtime.health import HealthReporter
from swaycast.agent.station.runtime.outputs import Outputs
from swaycast.agent.station.runtime.stream_clock import StreamClock
from swaycast.agent.station.runtime.waveform import WaveformFeed
from swaycast.agent.station.sensors.reading import Reading, Source
from swaycast.kernels.arrays import Floats
from swaycast.models.units import HOP_S

READ_TIMEOUT_S = 0.1
# A backlog is fed in slices, so that an alarm leaves before the rest is worked through.
EVENT_SLICE_S = HOP_S
QUIET_SLICE_S = 1.0
LAST_READS = 20
HEAD_START_S = 0.002
"""For the broker's thread, which would otherwise wait for the interpreter at each system call."""

log = logging.getLogger(__name__)


class Loop:
    def __init__(
        self, site: Site, clock: Clock, sensor: Source, engine: Engine, outputs: Outputs
    ) -> None:
        self.polled_s = clock.monotonic_s()
        """When the loop last showed that it is alive."""
        self._clock = clock
        self._sensor = sensor
        self._engine = engine
        self._outputs = outputs
        self._rate_hz = site.sensor.nominal_rate_hz
        self._stream_clock = StreamClock(clock)
        self._waveform = WaveformFeed(site)
        self._health = HealthReporter(site, clock, sensor, engine, outputs)
        self._next_hop_s = 0.0
        engine.on_hop = self._see_hop
        engine.on_transition = lambda text: log.info("state %s", text)

    def step(self) -> None:
        reading = self._sensor.read(READ_TIMEOUT_S, self._engine.in_event)
        self._process(reading)
        if heard := self._outputs.regional.take():
            self._engine.set_clock(self._stream_clock.advance(0.0))
            self._deliver(self._engine.on_regional(*heard))
        self._poll()
        if 0 < len(reading.samples) < HOP_S * self._rate_hz and not self._engine.in_event:
            self._sleep_until_hop()

    def finish(self) -> None:
        """Use what the sensor has already sent, then sum up. Alarms are left to expire."""
        for _ in range(LAST_READS):
            reading = self._sensor.read(0.0, self._engine.in_event)
            self._process(reading)
            if not len(reading.samples):
                break
        self._engine.set_clock(self._stream_clock.advance(0.0))
        self._deliver(self._engine.finish(stopped=True))
        with self._outputs.guard("period watch"):
            self._outputs.periods.poll()
        with self._outputs.guard("health report"):
            self._health.report()

    def _sleep_until_hop(self) -> None:
        """Waking for each sample would triple the idle load, and only a whole hop is of use."""
        spare_s = self._next_hop_s - self._engine.stream_time_s - 1 / self._rate_hz
        if spare_s > 1 / self._rate_hz:
            self._clock.sleep(min(spare_s, HOP_S))

    def _see_hop(self, hop: Hop) -> None:
        self._next_hop_s = hop.t_s + HOP_S
        with self._outputs.guard("waveform"):
            self._waveform.add(hop)
        quiet = not (hop.gap or self._engine.in_event)
        with self._outputs.guard("period watch"):
            self._outputs.periods.watch.add(hop.sensor_m_s2, quiet)

    def _process(self, reading: Reading) -> None:
        read_s = self._clock.monotonic_s()
        if reading.rate_hz:
            self._rate_hz = reading.rate_hz
            self._engine.set_rate(reading.rate_hz)
        samples = reading.samples
        if reading.lost_s:
            self._skip(reading.lost_s, backlog_s=len(samples) / self._rate_hz)
        while len(samples):
            slice_s = EVENT_SLICE_S if self._engine.in_event else QUIET_SLICE_S
            count = round(slice_s * self._rate_hz)
            head, samples = samples[:count], samples[count:]
            has_news = self._feed(head, backlog_s=len(samples) / self._rate_hz)
            self._health.note_latency(self._clock.monotonic_s() - read_s)
            if len(samples):
                self._poll()
            elif has_news:
                self._clock.sleep(HEAD_START_S)

    def _skip(self, duration_s: float, backlog_s: float) -> None:
        self._engine.set_clock(self._stream_clock.advance(duration_s, backlog_s))
        with self._outputs.guard("archive"):
            self._outputs.archive.recorder.skip(duration_s)
        self._deliver(self._engine.skip(duration_s))

    def _feed(self, samples_m_s2: Floats, backlog_s: float) -> bool:
        """Gives whether there were messages."""
        duration_s = len(samples_m_s2) / self._rate_hz
        self._engine.set_clock(self._stream_clock.advance(duration_s, backlog_s))
        with self._outputs.guard("archive"):
            self._outputs.archive.recorder.add(samples_m_s2, duration_s)
        messages = self._engine.feed(samples_m_s2)
        self._deliver(messages)
        return bool(messages)

    def _deliver(self, messages: Sequence[EventMessage]) -> None:
        if messages:
            self._outputs.archive.site = self._engine.site
            self._outputs.deliver(messages)
            if any(isinstance(message, Summary) for message in messages):
                self._health.schedule_soon()

    def _poll(self) -> None:
        """All that can wait until the alarms have gone."""
        now_s = self.polled_s = self._clock.monotonic_s()
        engine, outputs = self._engine, self._outputs
        reason = "; ".join((*self._sensor.status.faults, *engine.faults))
        if outputs.announce("degraded" if reason else "ready", reason or None):
            self._health.schedule_soon()
        outputs.poll(now_s, is_ready=not reason, in_event=engine.in_event)
        with outputs.guard("health report"):
            self._health.poll(now_s)
        with outputs.guard("waveform"):
            for waveform in self._waveform.take(engine.stream_time_s, self._stream_clock.utc):
                outputs.publisher.send([waveform])
        if not engine.in_event:
            collect_if_due()
