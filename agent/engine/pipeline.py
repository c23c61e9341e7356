"""The site's forecasting method, from features to advice."""

import numpy as np

from swaycast.agent.engine.advice import Advice, Adviser
from swaycast.agent.engine.event import Event
from swaycast.agent.engine.frontend import FrontEnd
from swaycast.agent.engine.methods import Calibrated, Method, Paper
from swaycast.agent.engine.widening import widened
from swaycast.agent.site.site import Site
from swaycast.models.forecast.calibrated import CalibratedMethod
from swaycast.models.forecast.model import CalibratedModel
from swaycast.models.forecast.paper import PaperMethod
from swaycast.models.forecast.scenario import Scenarios
from swaycast.models.forecast.simulator import ResponseForecast, ResponseSimulator


class ForecastPipeline:
    def __init__(self, site: Site, front_end: FrontEnd, model: CalibratedModel) -> None:
        settings, count = site.forecast, site.forecast.motions
        random = np.random.default_rng(settings.seed)
        self.name, self._model = settings.method, model
        self._calibrated = None
        if settings.method == "calibrated" or site.region:
            self._calibrated = CalibratedMethod(
                model, count, settings.seed, front_end.period_s, settings.hazard_slope
            )
        self.method: Method = (
            Calibrated(self._calibrated)
            if self._calibrated and settings.method == "calibrated"
            else Paper(PaperMethod(count, settings.site_class, settings.filter_damping, random))
        )
        self._simulator = ResponseSimulator(
            front_end.frames,
            front_end.floors,
            front_end.building.variation,
            count,
            [alarm.deadline for alarm in site.alarm],
            random,
            every_floor=site.decision is not None,
        )
        self._adviser = Adviser(site) if site.decision else None

    def earthquake_logit(self, event: Event) -> float:
        return self._model.logit(event.discriminant_features())

    def regional(
        self, magnitude: float, magnitude_sd: float, distance_km: float, s_arrival_in_s: float
    ) -> Scenarios | None:
        """None unless the site has a model for it."""
        if self._calibrated is None:
            return None
        return self._calibrated.regional(magnitude, magnitude_sd, distance_km, s_arrival_in_s)

    def response(
        self, scenarios: Scenarios, event: Event, at_rest: bool = False
    ) -> ResponseForecast:
        """`at_rest` disregards what has been measured, which may be a disturbance."""
        states, peaks = event.front_end.present_states(scenarios.sway_share), event.ground_peaks
        if at_rest:
            states, peaks = [np.zeros_like(state) for state in states], np.zeros_like(peaks)
        return widened(
            self._simulator.response(scenarios.ground_m_s2, states, peaks), event.front_end
        )

    def advise(self, response: ResponseForecast, scenarios: Scenarios) -> Advice | None:
        if self._adviser is None or response.demands is None:
            return None
        time_left_s = float(
            np.sort(scenarios.time_to_strong_shaking_s)[len(scenarios.magnitude) // 2]
        )
        return self._adviser.advise(response.demands, time_left_s)

    def forget_advice(self) -> None:
        if self._adviser:
            self._adviser.reset()
