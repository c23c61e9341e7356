"""What the times of arrival tell.

Drivers deliver in batches, a busy computer reads late, and a recording may be written at any
speed. But no sample comes early, so the least delayed arrivals trace the device's true clock.
"""

from collections import deque
from statistics import median

MARK_INTERVAL_S = 0.25
MARKS, FEWEST_MARKS = 48, 5
SHORTEST_SPAN_S = 4.0
STEADY_S, UNSTEADY_S = 0.04, 0.1
"""How far most marks may miss their line, beyond a share of the usual wait."""
ROUGH_TOLERANCE = 0.08
"""A pace between those two is too rough to tune to, so it must agree with the rate in use."""
UNSTEADY_FITS = 3

Mark = tuple[float, float]
"""A time of arrival, and the count of samples by then, lost ones included."""


class Arrivals:
    def __init__(self) -> None:
        self.rate_hz: float | None = None
        """The latest steady pace."""
        self.rate_error = 0.0
        """Relative: a smaller difference from `rate_hz` may be chance."""
        self.fits = 0
        self.last_s: float | None = None
        self.usual_wait_s = 0.0
        self._marks: deque[Mark] = deque(maxlen=MARKS)
        self._count = 0.0
        self._next_mark_s = self._next_fit_s = float("-inf")
        self._unsteadiness = 0

    @property
    def is_unsteady(self) -> bool:
        return self._unsteadiness >= UNSTEADY_FITS

    def note(self, now_s: float, count: float, rate_hz: float) -> None:
        if self.last_s is not None:
            wait_s = min(now_s - self.last_s, count / rate_hz)
            self.usual_wait_s += 0.2 * (wait_s - self.usual_wait_s)
        self.last_s, self._count = now_s, self._count + count
        if self._marks and now_s < self._next_mark_s:
            then_s, then_count = self._marks[-1]
            if now_s - then_s < (self._count - then_count) / rate_hz:
                self._marks[-1] = now_s, self._count
            return
        self._next_mark_s = now_s + MARK_INTERVAL_S
        if now_s >= self._next_fit_s and _are_enough(marks := list(self._marks)):
            self._next_fit_s = now_s + 1
            self._fit(marks, rate_hz)
        self._marks.append((now_s, self._count))

    def restart(self) -> None:
        """The count has lost its meaning."""
        self._marks.clear()

    def lead_s(self, now_s: float, rate_hz: float, speed: float) -> float:
        """How far the samples have run ahead of `speed` times real time, lately."""
        then_s, then_count = self._marks[0] if self._marks else (now_s, self._count)
        return (self._count - then_count) / rate_hz - speed * (now_s - then_s)

    def lateness_s(self, now_s: float, count: int, rate_hz: float) -> tuple[float, float] | None:
        """How late `count` more samples are now, and by how much that may be too low."""
        if not self._marks or now_s - self._marks[0][0] < 2 * MARK_INTERVAL_S:
            return None
        total = self._count + count
        each_s = [now_s - then_s - (total - then) / rate_hz for then_s, then in self._marks]
        return max(each_s), max(each_s) - median(each_s)

    def _fit(self, marks: list[Mark], believed_hz: float) -> None:
        self.fits += 1
        # After a change of pace, the newer half alone is steady sooner.
        parts = [part for part in (marks, marks[len(marks) // 2 :]) if _are_enough(part)]
        change = 1
        for part in parts:
            rate_hz, miss_s = _line(part)
            if miss_s < STEADY_S + 0.1 * self.usual_wait_s:
                error_s = 6 * miss_s + 0.2 * self.usual_wait_s
                self.rate_hz, self.rate_error = rate_hz, error_s / (part[-1][0] - part[0][0])
                change = -1
                break
            is_rough = miss_s < UNSTEADY_S + 0.25 * self.usual_wait_s
            if is_rough and abs(rate_hz / believed_hz - 1) < ROUGH_TOLERANCE:
                change = -1
        self._unsteadiness = min(max(self._unsteadiness + change, 0), 2 * UNSTEADY_FITS)


def _are_enough(marks: list[Mark]) -> bool:
    return len(marks) >= FEWEST_MARKS and marks[-1][0] - marks[0][0] >= SHORTEST_SPAN_S


def _line(marks: list[Mark]) -> tuple[float, float]:
    """The rate, by Theil's (1950) median of slopes, and the miss that four marks in five beat."""
    pairs = zip(marks, marks[len(marks) // 2 :], strict=False)
    step_s = median((late_s - early_s) / (more - few) for (early_s, few), (late_s, more) in pairs)
    offsets_s = [time_s - step_s * count for time_s, count in marks]
    middle_s = median(offsets_s)
    misses_s = sorted(abs(offset_s - middle_s) for offset_s in offsets_s)
    return 1 / step_s, misses_s[(len(marks) - 1) * 4 // 5]
