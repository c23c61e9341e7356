"""What happens during a soak: one episode after another, with quiet between."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from swaycast.agent.site.site import Site
from swaycast.hil.demo.record import demo_record
from swaycast.hil.emulators.emulator import emulate
from swaycast.hil.emulators.faults import Faults
from swaycast.hil.emulators.packet import Packet
from swaycast.hil.physics.building import shake
from swaycast.hil.soak.rig import QUIET_BATCH_S, batched
from swaycast.kernels.arrays import Floats
from swaycast.models.units import RATE_HZ

EPISODE_S = 180
FAULT_AT_S = 10
TAPER_S = 10
SCALES = (0.5, 1.5)

Mishap = Literal["broker down", "broker up", "clock forward", "clock back", "disk out", "disk in"]


@dataclass(frozen=True)
class Episode:
    """The P wave comes at about 22 s, and the strong shaking a few seconds later."""

    name: str
    earthquake: bool = False
    sensor_faults: tuple[str, ...] = ()
    """As `swaycast-hil play --fault` spells them."""
    mishaps: tuple[tuple[float, Mishap], ...] = ()
    degrades: bool = False


EPISODES = (
    Episode("earthquake", earthquake=True),
    Episode("unplugged", sensor_faults=(f"unplug={FAULT_AT_S},40",), degrades=True),
    Episode("broker restart", True, mishaps=((5, "broker down"), (35, "broker up"))),
    Episode("frozen", sensor_faults=(f"freeze={FAULT_AT_S},20",), degrades=True),
    Episode("clock forward", True, mishaps=((24, "clock forward"),)),
    Episode("garbled", sensor_faults=("garble=0.01",)),
    Episode("clipped", True, sensor_faults=("clip=1.5",), degrades=True),
    Episode("gap", sensor_faults=(f"gap={FAULT_AT_S},6",), degrades=True),
    Episode("unplugged in the shaking", True, sensor_faults=("unplug=40,15",), degrades=True),
    Episode("slow sensor", sensor_faults=("rate=70",)),
    Episode("broker gone", True, mishaps=((45, "broker down"), (175, "broker up"))),
    Episode("clock back", True, mishaps=((30, "clock back"),)),
    Episode("disk out", True, mishaps=((5, "disk out"), (175, "disk in"))),
)


class Stage:
    """Makes the sensor's bytes. Each earthquake is the shipped record, turned and scaled anew."""

    def __init__(self, site: Site, seed: int) -> None:
        self._site = site
        self._random = np.random.default_rng(seed)
        record_m_s2 = demo_record().acceleration_m_s2
        left_s = np.arange(len(record_m_s2))[::-1, None] / RATE_HZ
        self._ground_m_s2 = np.zeros((EPISODE_S * RATE_HZ, 3))
        self._ground_m_s2[: len(record_m_s2)] = record_m_s2 * np.minimum(left_s / TAPER_S, 1)
        noise = self._emulate(np.zeros_like(self._ground_m_s2), ())
        self._quiet_seconds = [packet.data for packet in batched(noise, QUIET_BATCH_S)]

    def quiet(self, duration_s: int) -> list[Packet]:
        """Seconds of noise, encoded once and shuffled, since encoding costs more than decoding."""
        choices = self._random.integers(len(self._quiet_seconds), size=duration_s).tolist()
        return [Packet(at, self._quiet_seconds[choice]) for at, choice in enumerate(choices, 1)]

    def perform(self, episode: Episode) -> tuple[list[Packet], float | None]:
        """The packets, and when the roof truly crosses the site's first threshold."""
        if not episode.earthquake:
            still_m_s2 = np.zeros_like(self._ground_m_s2)
            return batched(self._emulate(still_m_s2, episode.sensor_faults)), None
        site = self._site
        truth = shake(site.building, self._next_ground_m_s2(), RATE_HZ, site.sensor_floor)
        beyond = np.abs(truth.roof_displacement_m).max(axis=1) > site.alarm[0].threshold
        crossing_s = int(np.flatnonzero(beyond)[0]) / RATE_HZ
        return batched(self._emulate(truth.sensor_m_s2, episode.sensor_faults)), crossing_s

    def _next_ground_m_s2(self) -> Floats:
        angle = self._random.uniform(0, 2 * math.pi)
        cos, sin = math.cos(angle), math.sin(angle)
        turn = np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
        ground_m_s2: Floats = self._random.uniform(*SCALES) * self._ground_m_s2 @ turn
        return ground_m_s2

    def _emulate(self, motion_m_s2: Floats, faults: tuple[str, ...]) -> list[Packet]:
        seed = int(self._random.integers(2**32))
        return emulate(self._site.sensor, motion_m_s2, RATE_HZ, Faults.parse(faults), seed=seed)[1]
