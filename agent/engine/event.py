"""One earthquake, or one disturbance, from its onset to its end."""

import numpy as np

from swaycast.agent.engine.observer import LONGEST_EVENT_S, Observer
from swaycast.kernels.arrays import Floats
from swaycast.models.pwave.evidence import Evidence
from swaycast.models.pwave.periods import PWaveFeatures
from swaycast.models.pwave.picker import FIRST_BAND
from swaycast.models.structure.demands import QUANTITIES, largest
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

BELIEVED = 0.9
"""The chance of an earthquake above which forecasts go out."""
DISBELIEVED = 0.2
CONFIRMING_HOPS = 3 * HOPS_PER_S
"""After being believed for this long, it stays an earthquake whatever follows."""
DISTURBANCE_S = 10
"""Something that has never looked like an earthquake is dropped after this long."""
NEAR_NOISE = 3.0
DIED_DOWN = 0.02**2
CODA = 0.2**2
"""Shares of the strongest second's power."""
QUIET_S = 5
WAIT_FOR_S_WAVE_S = 40


class Event:
    """Watches the ground; the engine decides what to say about it."""

    def __init__(self, name: str, observer: Observer, onset: int, triggered: bool = True) -> None:
        self.name, self._observer = name, observer
        self.sent = 0
        self.alarms: list[str] = []
        self.incomplete = False
        self.expected_until = 0
        """The hop until which a regional estimate keeps the event open."""
        self.begin(onset, triggered)

    def begin(self, onset: int, triggered: bool = True) -> None:
        observer = self._observer
        self.onset, self.triggered = onset, triggered
        self.background = observer.picker.background
        self.peaks = observer.peaks.last(max(self.age_hops, 1)).max(axis=0)
        self._present = largest(self.peaks)
        self.p_wave: PWaveFeatures | None = None
        self.chance = 0.0
        """That the last few seconds are an earthquake."""
        self.has_peaked = self.swayed = False
        self._believed_hops = self._quiet_hops = 0
        self._strongest = np.zeros(2)

    @property
    def onset_s(self) -> float:
        return self.onset / RATE_HZ

    @property
    def age_hops(self) -> int:
        """Whole hops since the onset."""
        return self._observer.hops - -(-self.onset // HOP)

    @property
    def is_confirmed(self) -> bool:
        return self._believed_hops >= CONFIRMING_HOPS

    @property
    def is_believed(self) -> bool:
        return self.is_confirmed or self.chance >= BELIEVED

    @property
    def is_earthquake(self) -> bool:
        return self.is_believed or self.swayed

    @property
    def is_too_long(self) -> bool:
        return self.age_hops >= LONGEST_EVENT_S * HOPS_PER_S

    def confirm(self) -> None:
        self._believed_hops = CONFIRMING_HOPS

    def update(self) -> None:
        """Take the observer's latest hop."""
        observer = self._observer
        np.maximum(self.peaks, observer.peaks.last(1)[0], out=self.peaks)
        self._present = largest(self.present_peaks())
        self.incomplete |= observer.gap
        self._believed_hops += self.chance >= BELIEVED
        self.p_wave = self.p_wave or (observer.p_wave(self.onset) if self.triggered else None)
        if observer.hops % (HOPS_PER_S // 2) == 0:
            levels = self._levels(1)
            self._strongest = np.maximum(self._strongest, levels)
            quiet = self._is_below(levels, DIED_DOWN)
            self._quiet_hops = (self._quiet_hops + HOPS_PER_S // 2) * quiet

    def present_peaks(self) -> Floats:
        """The kernels' rows, with the newest samples that the filter has not settled yet."""
        return np.maximum(self.peaks, self._observer.present_peaks())

    def measured(self, quantity: str) -> float:
        return float(self._present[QUANTITIES.index(quantity)])

    def evidence(self) -> Evidence:
        observer = self._observer
        return Evidence(
            powers=observer.powers.last(self.age_hops + 1),
            background=self.background,
            window_s=(observer.hops * HOP - self.onset) / RATE_HZ,
            lag_s=observer.lag / RATE_HZ,
        )

    def gives_way(self, onset: int) -> bool:
        """Whether a new onset is the start of something else, rather than a later wave of this."""
        if onset - self.onset < RATE_HZ:
            return False
        if not self.is_confirmed and self.chance < DISBELIEVED:
            return True
        before = self._levels(2, ago_hops=self._observer.hops - onset // HOP + 2)
        return self._is_below(before, CODA if self.has_peaked else 0.0, near_noise=2.0)

    def is_over(self) -> bool:
        if self.is_too_long:
            return True
        if self._observer.hops < self.expected_until:
            return False
        if not self.is_earthquake:
            waited = self.age_hops >= DISTURBANCE_S * HOPS_PER_S
            return self.chance < DISBELIEVED and (waited or self._quiet_hops >= 2 * HOPS_PER_S)
        waiting = not self.has_peaked and self.age_hops < WAIT_FOR_S_WAVE_S * HOPS_PER_S
        quiet_s = max(QUIET_S, 2 * self._observer.period_s)
        return not waiting and self._quiet_hops >= quiet_s * HOPS_PER_S

    def _levels(self, seconds: int, ago_hops: int = 0) -> Floats:
        """Mean power of the ground above 0.8 Hz, and below."""
        hops = seconds * HOPS_PER_S
        bands = self._observer.powers.last(hops + ago_hops)[:hops].sum(axis=(0, 1)) / hops
        return np.array([bands[FIRST_BAND:].sum(), bands[:FIRST_BAND].sum()])

    def _is_below(self, levels: Floats, share: float, near_noise: float = NEAR_NOISE) -> bool:
        noise = near_noise * self.background.sum()
        return bool(np.all(levels <= np.maximum(noise, share * self._strongest.max())))
