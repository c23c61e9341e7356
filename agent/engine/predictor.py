"""The site's forecasting method, and when it looks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from swaycast.agent.engine.event import Event
from swaycast.agent.engine.observer import Observer
from swaycast.agent.site.site import Site
from swaycast.kernels.arrays import Singles
from swaycast.models.forecast.alarm_rule import PATIENCE_S
from swaycast.models.forecast.forecaster import Forecaster, Outlook
from swaycast.models.forecast.paper import PaperMethod
from swaycast.models.forecast.scenario import Scenarios

if TYPE_CHECKING:
    from swaycast.agent.decisions.live import Advice


class Predictor:
    def __init__(self, site: Site, observer: Observer) -> None:
        settings = site.forecast
        random = np.random.default_rng(settings.seed)
        self.method = "paper"
        self._paper = PaperMethod(
            settings.motions, settings.site_class, settings.filter_damping, random
        )
        horizons_s = [alarm.action_time_s + PATIENCE_S for alarm in site.alarm]
        self._forecaster = Forecaster(
            observer.frames,
            observer.floors,
            observer.building.variation,
            settings.motions,
            horizons_s,
            random,
        )
        self._adviser = None
        if site.decision:
            from swaycast.agent.decisions.live import Adviser

            self._adviser = Adviser(site)

    def reset(self) -> None:
        if self._adviser:
            self._adviser.reset()

    def judge(self, event: Event) -> None:
        event.chance = self.chance_now(event)

    def chance_now(self, event: Event) -> float:
        return 1.0

    def scenarios(self, event: Event) -> Scenarios | None:
        if event.p_wave is None or event.has_peaked:
            return None
        event.has_peaked = True
        return self._paper.scenarios(event.p_wave)

    def regional(
        self, magnitude: float, magnitude_sd: float, distance_km: float, s_arrival_in_s: float
    ) -> Scenarios:
        raise NotImplementedError

    def outlook(self, scenarios: Scenarios, states: Sequence[Singles], event: Event) -> Outlook:
        return self._forecaster.outlook(scenarios.ground_m_s2, states, event.present_peaks())

    def advise(self, outlook: Outlook, scenarios: Scenarios) -> "Advice | None":
        if self._adviser is None:
            return None
        time_left_s = float(np.median(scenarios.time_to_strong_shaking_s))
        return self._adviser.advise(outlook.demands, time_left_s)
