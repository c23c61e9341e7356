"""Other alarm rules, tried on the forecasts that the in-service test saved.

It takes seconds, and serves to choose a rule. It assumes that the discriminator allowed every
forecast to raise an alarm, so published figures come from the engine instead.
"""

from collections.abc import Sequence

import numpy as np

from swaycast.hil.scoring.in_service import Outcomes, needless_figures
from swaycast.hil.scoring.metrics import Table
from swaycast.hil.scoring.service_trials import PROBABILITIES, ServiceTrial
from swaycast.kernels.arrays import Floats
from swaycast.models.forecast.alarm_rule import required_probability

URGENCY_EXPONENTS = (0.0, 0.1, 0.2, 0.3, 0.5)


def _alarm_times_s(trial: ServiceTrial, exponent: float) -> Floats:
    urgency = trial.exceedance_soon / np.maximum(trial.exceedance, 1e-12)
    required = np.array([required_probability(p, urgency, exponent) for p in PROBABILITIES])
    times_s = np.where(trial.exceedance >= required, trial.forecast_s, np.inf)
    return times_s.min(axis=2, initial=np.inf).T


def sweep(trials: Sequence[ServiceTrial]) -> Table:
    table = []
    for exponent in URGENCY_EXPONENTS:
        outcomes = Outcomes.of(trials, [_alarm_times_s(trial, exponent) for trial in trials])
        table.append({"urgency_exponent": exponent, **needless_figures(outcomes, trials)})
    return table
