"""Widening a forecast by what is not known of the building."""

import math
from dataclasses import dataclass, replace

from swaycast.agent.engine.frontend import FrontEnd
from swaycast.models.forecast.lognormal import Z95, PeakDistribution
from swaycast.models.forecast.simulator import ResponseForecast

POOR_GROUND_LN_SD = 0.3
"""For a model that lacks modes. The 42-storey building's recovered ground errs by half or more."""


@dataclass(frozen=True)
class RoughlyMeasuredPeak(PeakDistribution):
    measured_ln_sd: float = 0.0

    @property
    def p05(self) -> float:
        return self._had_it_been(-Z95).p05

    @property
    def p95(self) -> float:
        return self._had_it_been(Z95).p95

    def _had_it_been(self, deviations: float) -> PeakDistribution:
        fields = {name: getattr(self, name) for name in PeakDistribution.__dataclass_fields__}
        factor = math.exp(deviations * self.measured_ln_sd)
        return replace(PeakDistribution(**fields), measured=self.measured * factor)


def widened(response: ResponseForecast, front_end: FrontEnd) -> ResponseForecast:
    ln_sd, is_inferred = front_end.measured_ln_sd, bool(front_end.lag)
    extra = POOR_GROUND_LN_SD * (is_inferred and any(f.lacks_modes for f in front_end.frames))
    if not (ln_sd or extra):
        return response
    # What a sensor reads itself does not depend on the model.
    read = "floor_acceleration_m_s2" if is_inferred else "pga_m_s2"

    def widen(name: str, peak: PeakDistribution) -> PeakDistribution:
        return RoughlyMeasuredPeak(
            **vars(peak) | {"sigma": math.hypot(peak.sigma, extra)},
            measured_ln_sd=ln_sd * (name != read),
        )

    whole = {name: widen(name, peak) for name, peak in response.whole.items()}
    within = {deadline: widen(deadline[1], peak) for deadline, peak in response.within.items()}
    return replace(response, whole=whole, within=within)
