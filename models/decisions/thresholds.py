"""False and missed alarms before installation (Grasso, Beck and Manfredi 2005, Sections 3–4).

Intensities are log10 of PGA, in any one unit. The paper's factor c depends on that unit, so the
warning threshold ca stands here as itself.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, expm1, log

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr

from swaycast.models.errors import InputError

_SEARCH_DECADES = 30.0


@dataclass(frozen=True)
class WarningProblem:
    critical: float
    cutoff: float
    """Earthquakes weaker than this are left out. It lies below `critical`."""
    hazard_slope: float
    sigma: float
    bias: float = 0.0
    """Mean of the truth less the prediction."""

    @property
    def p_critical(self) -> float:
        """Eq 14: the share of earthquakes that pass the critical intensity."""
        return float(10 ** (-self.hazard_slope * (self.critical - self.cutoff)))

    def p_false_alarm(self, warning: float) -> float:
        """Eq 27: the share of alarms after which the shaking stays below critical."""
        justified = self._ln_alarm(self.critical, warning) - self._ln_alarm(self.cutoff, warning)
        return -expm1(min(justified, 0.0))

    def p_missed_alarm(self, warning: float) -> float:
        """Eq 37: the share of silences after which the shaking passes critical."""
        missed = self._ln_silence(self.critical, warning) - self._ln_silence(self.cutoff, warning)
        return exp(min(missed, 0.0))

    def shares(self, warning: float) -> dict[str, float]:
        """Of all earthquakes above the cut-off: Eqs 26, 23 and 33."""
        alarms = exp(self._ln_alarm(self.cutoff, warning))
        return {
            "alarms": alarms,
            "false_alarms": alarms * self.p_false_alarm(warning),
            "missed_alarms": exp(self._ln_silence(self.critical, warning)),
        }

    def p_silence(self, intensity: float, warning: float) -> float:
        """The operating characteristic: the chance of no alarm at this true intensity."""
        return float(ndtr((warning + self.bias - intensity) / self.sigma))

    def p_critical_given(self, prediction: float) -> float:
        """Bayes' rule with the hazard as prior, which moves the mean down by k₁·ln10·σ²."""
        centre = prediction + self.bias - self._decay * self.sigma**2
        above = log_ndtr((centre - np.array([self.critical, self.cutoff])) / self.sigma)
        return exp(above[0] - above[1])

    def warning_for_costs(self, false_alarm_cost: float, saved_cost: float) -> float:
        """The least C_fa·(Eq 23) + C_save·(Eq 33). Eq 43 mixes conditions and may have no root.

        At the minimum, alarm and silence cost the same for a prediction right on the threshold.
        """
        break_even = false_alarm_cost / (false_alarm_cost + saved_cost)
        return self._solve(self.p_critical_given, break_even)

    def warning_for_tolerance(self, false_alarm: float | None, missed_alarm: float | None) -> float:
        """The lowest threshold within the first tolerance, or else the highest within the other."""
        if false_alarm is None:
            assert missed_alarm is not None
            self._check_binds(missed_alarm, self.p_critical, "missed", "never")
            return self._solve(self.p_missed_alarm, missed_alarm)
        self._check_binds(false_alarm, 1 - self.p_critical, "false", "always")
        warning = self._solve(self.p_false_alarm, false_alarm)
        if missed_alarm is not None and self.p_missed_alarm(warning) > missed_alarm:
            raise InputError(
                f"no threshold meets both tolerances: at {false_alarm:g} for false alarms, "
                f"missed alarms come to {self.p_missed_alarm(warning):.3g}",
                "Relax one, or predict with less error.",
            )
        return warning

    @staticmethod
    def _check_binds(tolerance: float, worst: float, error: str, alarming: str) -> None:
        if tolerance >= worst:
            raise InputError(
                f"every threshold keeps {error} alarms within {tolerance:g}, since {alarming} "
                f"alarming gives {worst:.3g}",
                "Give a lower tolerance, or change the cut-off.",
            )

    def _solve(self, probability: Callable[[float], float], target: float) -> float:
        low, high = self.cutoff - _SEARCH_DECADES, self.critical + _SEARCH_DECADES
        if (probability(low) - target) * (probability(high) - target) > 0:
            raise InputError(
                "no finite threshold meets this aim: the prediction tells too little",
                "Give less extreme costs or tolerances, or a smaller error.",
            )
        return float(brentq(lambda warning: probability(warning) - target, low, high))

    @property
    def _decay(self) -> float:
        return self.hazard_slope * log(10)

    def _terms(self, level: float, warning: float) -> tuple[float, float, float]:
        """Integrating Eqs 26 and 36 by parts from `level` up gives P·(Φ(∓z) ± T): ln P, z, ln T."""
        z = (warning + self.bias - level) / self.sigma
        shift = self._decay * self.sigma
        ln_tail = shift * (shift / 2 - z) + log_ndtr(z - shift)
        return -self._decay * (level - self.cutoff), z, ln_tail

    def _ln_alarm(self, level: float, warning: float) -> float:
        """ln P(intensity above `level`, and an alarm)."""
        ln_exceeded, z, ln_tail = self._terms(level, warning)
        return float(ln_exceeded + np.logaddexp(log_ndtr(-z), ln_tail))

    def _ln_silence(self, level: float, warning: float) -> float:
        """ln P(intensity above `level`, and no alarm)."""
        ln_exceeded, z, ln_tail = self._terms(level, warning)
        ln_below = float(log_ndtr(z))
        # Thousands of σ below `level`, rounding hides the difference between the two terms.
        return ln_exceeded + ln_below + log(-expm1(min(ln_tail - ln_below, -1e-300)))
