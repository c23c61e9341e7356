"""One mixture of sensor faults and an earthquake, from the wire to the alarm."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from swaycast.agent.engine.engine import Engine
from swaycast.agent.messages.earthquake import Alarm
from swaycast.agent.site.site import Site
from swaycast.hil.emulators.emulator import emulate
from swaycast.hil.emulators.faults import Faults
from swaycast.hil.physics.building import shake
from swaycast.hil.scoring.catalog import Entry
from swaycast.hil.soak.clock import SimulatedClock
from swaycast.hil.soak.draws import draw_building, draw_faults, draw_ground
from swaycast.hil.soak.rig import SimulatedSensor, batched
from swaycast.kernels.arrays import Floats
from swaycast.models.units import HOP_S, RATE_HZ

SENSORS = (
    *[{}] * 3,
    *[{"columns": ["time_ms", "z", "n", "e"]}] * 4,
    {"format": "witmotion"},
    {"source": "datacast", "host": "127.0.0.1", "geophone": False},
    {"source": "openeew", "device_id": "a"},
)
QUIET_S, SHAKING_S, AFTER_S = 10, 25, 10
STRONG, WEAK = (1.3, 5.0), (0.03, 0.5)
"""True peaks over the threshold. Between them a sound sensor may rightly go either way."""
MOST_DRAWS = 10
MOTIONS = 20
"""For each forecast; fewer than the agent's default, to save time."""


@dataclass(frozen=True)
class Mixture:
    site: Site
    record: str | None
    faults: tuple[str, ...]
    sensor_m_s2: Floats
    sway: Floats
    """The true roof displacement at each sample, over the threshold."""
    seed: int


@dataclass
class Heard:
    """Times are those of the playback, so they include any delay or error of the time base."""

    alarms: list[tuple[float, Alarm]] = field(default_factory=list)
    faults: list[tuple[float, str]] = field(default_factory=list)
    """The first reason to be degraded, at each look at which there was one."""

    @property
    def raised(self) -> list[tuple[float, Alarm]]:
        return [(time_s, alarm) for time_s, alarm in self.alarms if alarm.state == "raised"]


def draw_mixture(seed: int, number: int, catalog: Sequence[Entry]) -> Mixture:
    """A quarter have no earthquake, a quarter a weak one, and half cross the threshold."""
    random = np.random.default_rng([seed, number])
    building, threshold_m = draw_building(random)
    site = Site.model_validate(
        {
            "site": {"id": "search"},
            "building": building,
            "sensor": SENSORS[random.integers(len(SENSORS))],
            "forecast": {"motions": MOTIONS},
            "alarm": [{"name": "a", "quantity": "roof_displacement_m", "threshold": threshold_m}],
        }
    )
    length_s = QUIET_S + SHAKING_S + AFTER_S
    faults, noise_seed = draw_faults(random, site.sensor, length_s), int(random.integers(2**32))
    whole = np.zeros((length_s * RATE_HZ, 3))
    if number % 4 == 0:
        return Mixture(site, None, faults, whole, whole[:, 0], noise_seed)
    for _ in range(MOST_DRAWS):
        record, ground = draw_ground(random, catalog, QUIET_S, SHAKING_S)
        whole[: len(ground)], whole[len(ground) :] = ground, 0
        truth = shake(site.building, whole, RATE_HZ, site.sensor_floor)
        sway = truth.size("roof_displacement_m") / threshold_m
        # The building is linear, so the truth scales with the record.
        scale = np.exp(random.uniform(*np.log(WEAK if number % 4 == 1 else STRONG))) / sway.max()
        # A faint record's own noise, so scaled, can cross the threshold before any earthquake.
        if scale * sway[: QUIET_S * RATE_HZ].max() < 1:
            break
    return Mixture(site, record, faults, scale * truth.sensor_m_s2, scale * sway, noise_seed)


def play(mixture: Mixture, faults: Sequence[str]) -> Heard:
    """As the agent's loop does, without its outputs."""
    site, clock, heard = mixture.site, SimulatedClock(), Heard()
    motion = mixture.sensor_m_s2, RATE_HZ
    _, packets = emulate(site.sensor, *motion, Faults.parse(faults), seed=mixture.seed)
    sensor = SimulatedSensor(site, clock)
    sensor.packets.extend(batched(packets) if site.sensor.source == "serial" else packets)
    engine = Engine(site, site.sensor.nominal_rate_hz, clock.utc())
    while clock.now_s < len(mixture.sway) / RATE_HZ - HOP_S:
        reading = sensor.read(HOP_S, engine.in_event)
        if reading.rate_hz:
            engine.set_rate(reading.rate_hz)
        messages = engine.skip(reading.lost_s) + engine.feed(reading.samples)
        heard.alarms += [(clock.now_s, each) for each in messages if isinstance(each, Alarm)]
        if reasons := (*sensor.status.faults, *engine.faults):
            heard.faults.append((clock.now_s, reasons[0]))
    return heard
