"""Putting what has been learnt to use, a short step at a time and only between events.

A new model needs a new front end. That one first runs through the recent samples, so that it takes
over with its filters settled and its noise known, and the engine is never blind.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from swaycast.agent.engine.exceedances import Exceedances
from swaycast.agent.engine.frontend import LONGEST_EVENT_S, FrontEnd
from swaycast.agent.engine.learner import LEAD_IN_S, Learner
from swaycast.agent.engine.pipeline import ForecastPipeline
from swaycast.agent.engine.sensor_pair import make_front_end
from swaycast.agent.messages.base import EventMessage
from swaycast.agent.messages.earthquake import Summary
from swaycast.agent.site.site import Site
from swaycast.kernels.arrays import Floats
from swaycast.models.forecast.model import CalibratedModel
from swaycast.models.signal.ring_buffer import RingBuffer
from swaycast.models.units import HOP, HOPS_PER_S, RATE_HZ

SHORTEST_REHEARSAL_S, LONGEST_REHEARSAL_S = 20, 60
HOPS_A_STEP = 30


class Tuning(NamedTuple):
    site: Site
    front_end: FrontEnd
    pipeline: ForecastPipeline


class Tuner:
    def __init__(self, site: Site, learner: Learner, model: CalibratedModel) -> None:
        """`site` holds the model in use."""
        self._site, self._learner, self._model = site, learner, model
        self._length = (LONGEST_EVENT_S + 2 * LEAD_IN_S) * RATE_HZ
        self._history = RingBuffer(self._length, 6 if site.base_sensor else 3)
        self._hops = self._unbroken_hops = 0
        self._successor: Iterator[Tuning | None] | None = None

    def take_hop(
        self,
        samples_m_s2: Floats,
        front_end: FrontEnd,
        messages: Sequence[EventMessage],
        in_event: bool,
    ) -> Tuning | None:
        """After the rest of the engine has taken it. Gives new parts when they are ready."""
        self._history.add(HOP)[:] = samples_m_s2
        self._hops += 1
        self._unbroken_hops = (self._unbroken_hops + 1) * (not front_end.no_data_hops)
        quiet = not (in_event or np.isnan(samples_m_s2[:, :3]).any())
        self._learner.add_ambient(front_end.sensor_m_s2.last(HOP), quiet)
        self._note(messages)
        if in_event or messages:
            self._successor = None
        elif self._learner.is_busy:
            self._learner.work()
        elif self._learner.model is not self._site.building.learnt:
            return self._prepare()
        return None

    def finish(self, messages: Sequence[EventMessage]) -> None:
        """No alarm can wait for it now, so the learner completes its work."""
        self._note(messages)
        while self._learner.is_busy:
            self._learner.work()

    def _note(self, messages: Sequence[EventMessage]) -> None:
        for message in messages:
            if not isinstance(message, Summary) or message.onset_s is None:
                continue
            # Whatever moves the roof by way of the base shows the building's modes.
            if message.earthquake or self._site.base_sensor:
                samples = self._history.last(self._hops * HOP)
                since = self._hops * HOP - round(message.onset_s * RATE_HZ)
                self._learner.add_earthquake(
                    samples, max(len(samples) - since, 0), message.earthquake
                )

    def _prepare(self) -> Tuning | None:
        if self._unbroken_hops < SHORTEST_REHEARSAL_S * HOPS_PER_S:
            self._successor = None
            return None
        self._successor = self._successor or self._rehearse(self._learner.tuned(self._site))
        if tuning := next(self._successor):
            self._site, self._successor = tuning.site, None
        return tuning

    def _rehearse(self, site: Site) -> Iterator[Tuning | None]:
        past = min(self._unbroken_hops, LONGEST_REHEARSAL_S * HOPS_PER_S)
        front_end = make_front_end(site, self._hops - past)
        yield None
        pipeline = ForecastPipeline(site, front_end, self._model)
        exceedances = Exceedances(site.alarm, front_end)
        while True:
            yield None
            behind = self._history.last((self._hops - front_end.hops) * HOP)
            hops = behind.reshape(-1, HOP, behind.shape[1])[:HOPS_A_STEP]
            onsets = [front_end.observe(hop.copy()) for hop in hops]
            is_calm = onsets[-1] is None and not exceedances.swaying()
            if front_end.hops == self._hops and is_calm:
                yield Tuning(site, front_end, pipeline)
