"""The forecasting methods behind one protocol, and when each forecasts."""

from dataclasses import dataclass
from typing import Protocol

from swaycast.agent.engine.event import Event
from swaycast.agent.engine.frontend import SERIES_S
from swaycast.kernels.windows import sum_of_squares
from swaycast.models.forecast.calibrated import CalibratedMethod, Measured
from swaycast.models.forecast.paper import PaperMethod
from swaycast.models.forecast.scenario import Scenarios
from swaycast.models.forecast.simulator import ResponseForecast
from swaycast.models.motion.filtered_noise import ENERGY_PER_ARIAS
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ, STEP_S

FIRST_UPDATE_HOPS = 2
EVERY_HOP_UNTIL = 10
"""The first second decides a stiff building's warning, so every hop of it is an update."""
EARLY_S, EARLY_UPDATE_HOPS, LATE_UPDATE_HOPS = 13, 3, 5
PEAKED = 0.05
"""The shaking has peaked when no quantity is likelier than this to grow."""
FULL_FORECAST_S = 3


def is_scheduled(age_hops: int, is_urgent: bool = False) -> bool:
    interval = EARLY_UPDATE_HOPS if age_hops <= EARLY_S * HOPS_PER_S else LATE_UPDATE_HOPS
    is_regular = age_hops <= EVERY_HOP_UNTIL or (age_hops - EVERY_HOP_UNTIL) % interval == 0
    return (is_urgent or is_regular) and age_hops >= FIRST_UPDATE_HOPS


def is_update_due(event: Event, alarm_in_doubt: bool) -> bool:
    is_urgent = alarm_in_doubt or event.is_surging
    return is_scheduled(event.age_hops, is_urgent) and not event.is_in_outage


def can_raise(event: Event) -> bool:
    """Whether a forecast of this event may raise an alarm, if the verdict allows it."""
    return event.has_vertical or not event.front_end.vertical_is_live


def has_peaked(event: Event, response: ResponseForecast) -> bool:
    if event.age_hops <= FULL_FORECAST_S * HOPS_PER_S:
        return False
    return all(peak.still_to_come(peak.measured) < PEAKED for peak in response.whole.values())


class Method(Protocol):
    is_final: bool
    """Whether no update follows the first forecast."""

    def is_due(self, event: Event, alarm_in_doubt: bool) -> bool: ...

    def scenarios(self, event: Event) -> Scenarios: ...


@dataclass
class Paper:
    method: PaperMethod
    is_final: bool = True

    def is_due(self, event: Event, alarm_in_doubt: bool) -> bool:
        return event.p_wave is not None and not event.has_peaked

    def scenarios(self, event: Event) -> Scenarios:
        assert event.p_wave is not None
        return self.method.scenarios(event.p_wave)


@dataclass
class Calibrated:
    method: CalibratedMethod
    is_final: bool = False

    def is_due(self, event: Event, alarm_in_doubt: bool) -> bool:
        if event.age_hops < self.method.model.shortest_window_s * HOPS_PER_S:
            return False
        return is_update_due(event, alarm_in_doubt) and (event.has_revived or not event.has_peaked)

    def scenarios(self, event: Event) -> Scenarios:
        return self.method.scenarios(event.band_features(), _measured(event))


def _measured(event: Event) -> Measured:
    front_end = event.front_end
    frame = max(front_end.frames, key=lambda frame: frame.period_s)
    per_m = frame.pseudo_acceleration_per_m
    ground = front_end.ground_m_s2.last(min(event.age_hops * HOP, SERIES_S * RATE_HZ))
    energy = max(sum_of_squares(ground, 1), sum_of_squares(ground, 2)) * STEP_S
    return Measured(event.ground_peaks[0] * per_m, energy / ENERGY_PER_ARIAS)
