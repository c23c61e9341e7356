"""Whether one direction's period has stayed changed since an earthquake."""

from statistics import median

from pydantic import BaseModel, ConfigDict, PositiveFloat

SMALLEST_SHIFT = 0.05
"""Weather and amplitude alone move a sound building's period by a few per cent."""
SCATTERS = 3.0
LASTING_S = 3600.0
FEWEST_ESTIMATES = 3
BASELINE_ESTIMATES = 25
MAD_TO_SD = 1.4826


class PeriodHistory(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    stated_s: float
    """The site file's period. A new one means a new building, and so a new history."""
    baseline_s: list[PositiveFloat] = []
    since_earthquake_s: list[PositiveFloat] | None = None
    """The latest estimates, while the baseline is held for comparison."""
    shifted: bool = False

    def note_earthquake(self) -> None:
        self.since_earthquake_s = []

    def add(self, period_s: float, duration_s: float) -> float | None:
        """Take an estimate. Gives the period since the earthquake, once it has lasted."""
        if self.since_earthquake_s is None:
            self.baseline_s = [*self.baseline_s, period_s][-BASELINE_ESTIMATES:]
            return None
        needed = max(FEWEST_ESTIMATES, round(LASTING_S / duration_s))
        recent_s = self.since_earthquake_s = [*self.since_earthquake_s, period_s][-needed:]
        if len(recent_s) < needed:
            return None
        self._judge(recent_s)
        return median(recent_s)

    def _judge(self, recent_s: list[float]) -> None:
        if len(self.baseline_s) < FEWEST_ESTIMATES:
            self.baseline_s, self.since_earthquake_s = recent_s, None
            return
        before_s = median(self.baseline_s)
        scatter_s = MAD_TO_SD * median(abs(each - before_s) for each in self.baseline_s)
        limit_s = max(SMALLEST_SHIFT * before_s, SCATTERS * scatter_s)
        # The latest few must agree, or a period on its way back would be flagged.
        overall_s, latest_s = (
            abs(median(each) - before_s) for each in (recent_s, recent_s[-FEWEST_ESTIMATES:])
        )
        if min(overall_s, latest_s) > limit_s:
            self.shifted = True
        elif overall_s < limit_s / 2:
            self.shifted, self.since_earthquake_s = False, None
