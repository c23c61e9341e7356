"""False and missed alarms during an earthquake (Grasso, Beck and Manfredi 2005, Sections 5, 7)."""

from dataclasses import dataclass
from math import hypot, log, log10
from typing import Literal, NamedTuple

from scipy.special import ndtr, ndtri

Verdict = Literal["alarm", "wait", "none"]


class PowerLaw(NamedTuple):
    """A lognormal effect, with the median coefficient × cause^exponent."""

    coefficient: float
    exponent: float
    dispersion: float
    """Standard deviation of the natural logarithm."""


@dataclass(frozen=True)
class Prediction:
    """A normal belief about log10 of an intensity, a response or a loss.

    As in Eq 49 there is no hazard prior: a predictor regressed on real events already holds it.
    """

    mean: float
    sigma: float

    def p_false_alarm(self, critical: float) -> float:
        """Eq 49."""
        return float(ndtr((critical - self.mean) / self.sigma))

    def p_missed_alarm(self, critical: float) -> float:
        """Eq 51; Eq 58 after one `through`, and Eq 59 after two."""
        return float(ndtr((self.mean - critical) / self.sigma))

    def warning(self, critical: float, tolerated_false_alarm: float) -> float:
        """Eqs 52 and 54: the mean above which to alarm. A tolerated miss α gives β = 1 − α."""
        return critical - self.sigma * float(ndtri(tolerated_false_alarm))

    def through(self, law: PowerLaw) -> "Prediction":
        """The belief about the effect, which solves the integrals of Eqs 58–59."""
        return Prediction(
            log10(law.coefficient) + law.exponent * self.mean,
            hypot(law.exponent * self.sigma, law.dispersion / log(10)),
        )


def verdict(predicted: float, warning: float, time_left_s: float, action_time_s: float) -> Verdict:
    """Section 5.2: alarm above the threshold, as long as the action can still be carried out."""
    if time_left_s < action_time_s:
        return "none"
    if predicted > warning:
        return "alarm"
    return "wait" if time_left_s > action_time_s else "none"
