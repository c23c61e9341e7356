"""Random disturbances, as a roof sensor reads them at 100 Hz, without gravity or noise.

Sizes range from barely visible to beyond anything likely. None sways its building by more than
LARGEST_SWAY_M_S2 of pseudo-acceleration, since a real crossing should alarm.
"""

from collections.abc import Callable

import numpy as np

from swaycast.hil.disturbances.forces import Host, resonance
from swaycast.kernels.arrays import Floats
from swaycast.models.signal.butterworth import filtered, high_pass, low_pass
from swaycast.models.units import GRAVITY_M_S2, RATE_HZ

LARGEST_SWAY_M_S2 = 0.15


class Maker:
    """Each public method makes one kind, starting at time 0: a row a sample, columns z, n, e."""

    def __init__(self, host: Host, duration_s: float, random: np.random.Generator) -> None:
        self._host, self._random = host, random
        self._times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ

    def knock(self) -> Floats:
        blows = self._blows(self._between(0.12, 2), self._random.choice([1, 1, 2, 3, 5, 12]), 0.3)
        return self._sized(
            self._local(blows, self._between(6, 45), self._between(0.01, 0.3)), 0.01, 15
        )

    def door(self) -> Floats:
        push = self._pulse(self._between(0.02, 0.4))
        rattle = self._local(self._blows(1, 1, 0), self._between(8, 45), self._between(0.03, 0.5))
        return self._sized(self._through_building(push) + self._sized(rattle, 0.05, 3), 0.01, 3)

    def footsteps(self) -> Floats:
        pace_s = self._random.uniform(0.3, 0.8)
        steps = self._blows(pace_s, int(self._between(4, 60)), 0.04)
        steps = np.convolve(steps, self._pulse(self._between(0.02, 0.35))[:40])[: len(steps)]
        slab = self._local(steps, self._between(4, 35), self._between(0.03, 0.5))
        slab *= [1, *[self._between(0.03, 0.7)] * 2] / np.abs(slab).max(axis=0)
        sway = self._through_building(steps - filtered(steps, low_pass(0.2)))
        return self._sized(
            (slab + self._sized(sway, 0.003, 0.3)) * self._rise(8)[:, None], 0.005, 2
        )

    def lift(self) -> Floats:
        jolt_s, trip_s = self._between(0.3, 3), self._between(3, 15)
        pull = self._pulse(jolt_s) - self._pulse(jolt_s, trip_s)
        pull = np.clip(pull * self._between(1, 5), -1, 1)
        bounce = resonance(pull, self._between(2, 15), self._between(0.02, 0.2))
        vertical = self._sized(bounce, 0.1, 1) + self._random.choice([0, 1]) * pull
        rumble = (
            self._hiss(self._between(5, 25), 45)
            * (self._rise(2) * (self._times_s < trip_s))[:, None]
        )
        sway = self._sized(self._through_building(pull), 0.02, 0.7)
        return self._sized(
            np.outer(vertical, [1, 0, 0]) + self._sized(rumble, 0.02, 1.5) + sway, 0.005, 0.6
        )

    def machinery(self) -> Floats:
        running_hz = self._between(3, 60)
        speed = self._rise(10)
        turns = (
            2
            * np.pi
            * running_hz
            * np.cumsum(speed if self._random.random() < 0.6 else speed**0)
            / RATE_HZ
        )
        hum = np.zeros((len(turns), 3))
        for order in range(1, self._random.integers(2, 5)):
            hum += np.sin(order * turns[:, None] + self._random.uniform(0, 7, 3)) * self._between(
                0.2, 1
            )
        hum *= speed[:, None] ** self._random.choice([1, 2])
        if self._random.random() < 0.5:
            hum[:, 0] = self._sized(resonance(hum[:, 0], self._between(5, 20), 0.08), 1, 1)
            hum[:, 1:] = self._through_building(hum[:, 1])[:, 1:]
        hiss = self._sized(self._hiss(self._between(1, 20), 45), 0.01, 0.7) * speed[:, None]
        return self._sized((hum + hiss) * self._direction(), 0.005, 3)

    def wind(self) -> Floats:
        gusts = self._hiss(0.02, self._between(0.05, 2))[:, 1:] * self._rise(15)[:, None]
        sway = self._host.roof_acceleration(
            gusts, self._host.storeys, int(self._random.integers(1, 4))
        )
        if self._random.random() < 0.45:
            # Vortices drive the first mode, or a twisting or higher one that the site file omits.
            period_s = self._host.period_s * self._random.choice([1, self._between(0.2, 1.5)])
            lags = self._random.uniform(0, 7, 2) * self._random.choice([0, 1, 1])
            phases = 2 * np.pi * self._times_s[:, None] / max(period_s, 0.05) + lags
            sway = np.sin(phases) * self._rise(15)[:, None]
        rocking = sway[:, :1] * self._random.uniform(0, 0.1)
        return self._sized(np.hstack([rocking, sway]) * [1, 1, self._between(0.1, 1)], 0.003, 1)

    def hand(self) -> Floats:
        from scipy.spatial.transform import Rotation

        held_s = self._between(0.2, 6)
        held = np.minimum(2 * self._pulse(held_s), 1)[:, None]
        progress = np.cumsum(self._pulse(held_s))[:, None]
        angles = (
            progress
            / progress[-1]
            * self._random.standard_normal(3)
            * (self._random.random() < 0.75)
        )
        angles = self._sized(
            angles + held * self._sized(self._hiss(0.1, self._between(0.5, 3)), 0.02, 1), 0.005, 1.5
        )
        up = np.array([GRAVITY_M_S2, 0, 0])
        tilt = Rotation.from_rotvec(angles).apply(up) - up
        tremor = held * self._sized(self._hiss(0.3, self._between(1.5, 30)), 0.01, 1.2)
        put_down = np.roll(
            self._local(self._blows(1, 1, 0), self._between(10, 45), 0.2),
            round(held_s * RATE_HZ),
            0,
        )
        extras = tremor + self._sized(put_down, 0.01, 2) * (self._times_s[:, None] >= held_s)
        return np.asarray(tilt + extras * min(np.abs(tilt).max(), 2))

    def spikes(self) -> Floats:
        blows = self._blows(self._between(0.2, 5), self._random.choice([1, 1, 3, 10]), 0.5)
        wide = np.convolve(blows, np.ones(self._random.choice([1, 2, 3, 5, 10, 30])))[: len(blows)]
        return self._sized(np.outer(wide, self._some_axes()), 0.05, 150)

    def step(self) -> Floats:
        stays = self._times_s < self._random.choice([np.inf, np.inf, self._between(0.5, 10)])
        return self._sized(np.outer(self._rise(2) * stays, self._some_axes()), 0.01, 10)

    def hiss(self) -> Floats:
        """Rain, a fan, or a sensor that has turned noisy."""
        noise = self._random.standard_normal((len(self._times_s), 3)) * self._direction() ** 0.3
        return self._sized(noise * self._rise(2)[:, None], 0.005, 1)

    def _between(self, low: float, high: float) -> float:
        return float(np.exp(self._random.uniform(np.log(low), np.log(high))))

    def _sized(self, signal: Floats, low: float, high: float) -> Floats:
        return np.asarray(signal * self._between(low, high) / (np.abs(signal).max() + 1e-30))

    def _direction(self) -> Floats:
        return np.array([self._between(0.05, 1) for _ in range(3)])

    def _some_axes(self) -> Floats:
        axes = self._random.standard_normal(3) * (self._random.random(3) < 0.4)
        axes[self._random.integers(3)] = self._random.choice([-1, 1])
        return axes

    def _rise(self, longest_s: float) -> Floats:
        sudden = self._random.random() < 0.3
        return np.minimum(
            (self._times_s + 0.01) / (0.01 if sudden else self._between(0.1, longest_s)), 1
        )

    def _pulse(self, length_s: float, start_s: float = 0.0) -> Floats:
        return np.sin(np.pi * np.clip((self._times_s + 0.005 - start_s) / length_s, 0, 1)).round(12)

    def _blows(self, interval_s: float, count: int, irregularity: float) -> Floats:
        gaps_s = interval_s * np.exp(irregularity * self._random.standard_normal(count - 1))
        places = np.round(np.r_[0, np.cumsum(gaps_s)] * RATE_HZ).astype(int)
        places = places[places < len(self._times_s)]
        blows = np.zeros_like(self._times_s)
        blows[places] = np.exp(0.25 * self._random.standard_normal(len(places)))
        return blows

    def _hiss(self, low_hz: float, high_hz: float) -> Floats:
        white = self._random.standard_normal((3, len(self._times_s)))
        return np.column_stack(
            [filtered(row, high_pass(low_hz), low_pass(high_hz)) for row in white]
        )

    def _local(self, force: Floats, frequency_hz: float, damping: float) -> Floats:
        """The slab or bracket under the sensor ringing, cleanly or as a rattle."""
        times_s = self._times_s[: 4 * RATE_HZ, None]
        decay = np.exp(-2 * np.pi * frequency_hz * damping * times_s - times_s)
        tones = np.sin(
            2 * np.pi * frequency_hz * self._random.uniform(0.8, 1.2, 3) * times_s
            + self._random.uniform(0, 7)
        )
        rattle = self._random.standard_normal(tones.shape) * self._random.choice([0, 0, 0.3, 3])
        rings = (tones + rattle) * decay * self._direction()
        return np.column_stack([np.convolve(force, ring)[: len(force)] for ring in rings.T])

    def _through_building(self, force: Floats) -> Floats:
        floor = int(self._random.integers(1, self._host.storeys + 1))
        roof = self._host.roof_acceleration(force, floor)
        angle = self._random.uniform(0, 7)
        return np.outer(self._sized(roof, 1, 1), [0, np.cos(angle), np.sin(angle)])


KINDS: dict[str, Callable[[Maker], Floats]] = {
    name: method for name, method in vars(Maker).items() if not name.startswith("_")
}
FORCES = ("knock", "door", "footsteps", "lift", "machinery", "wind")
"""The kinds in which the building really moves."""


def disturbance(kind: str, host: Host, duration_s: float, random: np.random.Generator) -> Floats:
    signal = KINDS[kind](Maker(host, duration_s, random))
    if kind not in FORCES:
        return signal
    corner_hz = min(1.5 / host.period_s, 40)
    sway = max(np.abs(filtered(axis, low_pass(corner_hz))).max() for axis in signal[:, 1:].T)
    return signal * min(1, LARGEST_SWAY_M_S2 / (sway + 1e-30))
