"""Both measures of the value of a warning's information (Ozer et al., Eqs 17–18)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.decisions.asset import NO_ACTION, Asset
from swaycast.models.decisions.choice import Preferences, decide
from swaycast.models.hazard.magnitude import Magnitudes
from swaycast.models.hazard.shaking import Earthquake
from swaycast.models.network.onsets import Crust
from swaycast.models.value.sources import Catalog, Event


@dataclass(frozen=True)
class Network:
    stations_km: Floats
    """East and north of the asset."""
    reading_sd: float
    """Of one station's reading, in magnitude units. Stations err independently (Eq 4)."""
    crust: Crust
    delay_s: float


class Mean(NamedTuple):
    mean: float
    standard_error: float


@dataclass(frozen=True)
class Value:
    """For one set of weights and one number of stations. Dictionaries are by criterion."""

    weights: str
    stations: int
    warned_share: float
    """Of earthquakes, those whose S wave has not yet come when the decision is made."""
    action_share: float | None
    """Of those, the ones that cause an action. This and the next two are None if there are none."""
    warning: dict[str, Mean] | None
    """VoI₁: the loss that the warning saves, for each such earthquake."""
    perfect_information: dict[str, Mean] | None
    """VoI₂: what knowing the true magnitude would save besides."""
    warning_per_year: dict[str, Mean]


def spread_evenly_km(count: int, radius_km: float) -> Floats:
    """A sunflower's pattern, which covers a disc evenly with any number of points."""
    steps = np.arange(count) + 0.5
    angles = steps * np.pi * (3 - np.sqrt(5))
    radii_km = radius_km * np.sqrt(steps / count)
    return np.column_stack([radii_km * np.sin(angles), radii_km * np.cos(angles)])


def value_of_information(
    asset: Asset,
    preference_sets: Mapping[str, Preferences],
    catalog: Catalog,
    network: Network,
    station_counts: Sequence[int],
    random: np.random.Generator,
) -> list[Value]:
    """Each decision uses the stations nearest the epicentre, and waits for the last of them."""
    events, preferences = catalog.events, list(preference_sets.values())
    errors = network.reading_sd * random.standard_normal((len(events), len(network.stations_km)))
    weights = np.array([event.weight for event in events])
    values = []
    for count in station_counts:
        leads_s = np.array([_lead_time_s(event, network, count) for event in events])
        warned = leads_s > 0
        savings = np.zeros((len(events), len(preferences), 2, len(asset.criteria)))
        acts = np.zeros((len(events), len(preferences)))
        for index in np.flatnonzero(warned):
            event = events[index]
            believed = event.source.magnitudes.posterior(
                event.magnitude + errors[index, :count].mean(), network.reading_sd / count**0.5
            )
            outcome = _outcome(asset, preferences, event, believed, float(leads_s[index]))
            savings[index], acts[index] = outcome
        for column, name in enumerate(preference_sets):
            first, second = savings[:, column, 0], savings[:, column, 1]
            among = weights * warned
            some = bool(warned.any())
            values.append(
                Value(
                    name,
                    count,
                    warned_share=float(among.sum()),
                    action_share=float(among @ acts[:, column] / among.sum()) if some else None,
                    warning=_means(asset, first, among) if some else None,
                    perfect_information=_means(asset, second, among) if some else None,
                    warning_per_year=_means(asset, first * catalog.yearly_rate, weights),
                )
            )
    return values


def _lead_time_s(event: Event, network: Network, count: int) -> float:
    last_km = np.sort(np.hypot(*(network.stations_km - event.epicentre_km).T))[count - 1]
    s_arrival_s = network.crust.s_travel_s(math.hypot(*event.epicentre_km))
    return s_arrival_s - network.crust.p_travel_s(last_km) - network.delay_s


def _outcome(
    asset: Asset,
    preference_sets: Sequence[Preferences],
    event: Event,
    believed: Magnitudes,
    lead_time_s: float,
) -> tuple[Floats, list[bool]]:
    """For each set of weights: both savings in each criterion, and whether it acts."""
    place = math.hypot(*event.epicentre_km), math.degrees(math.atan2(*event.epicentre_km))
    truth = asset.consequences(Earthquake(Magnitudes.exactly(event.magnitude), *place), lead_time_s)
    belief = asset.consequences(Earthquake(believed, *place), lead_time_s)
    losses = dict(zip(truth.actions, truth.values, strict=True))
    savings, acts = [], []
    for preferences in preference_sets:
        taken, ideal = decide(belief, preferences).action, decide(truth, preferences).action
        savings.append([losses[NO_ACTION] - losses[taken], losses[taken] - losses[ideal]])
        acts.append(taken != NO_ACTION)
    return np.array(savings), acts


def _means(asset: Asset, samples: Floats, weights: Floats) -> dict[str, Mean]:
    """Weighted, with the usual first-order error of a ratio estimator."""
    shares = weights / weights.sum()
    means = shares @ samples
    errors = np.sqrt(shares**2 @ (samples - means) ** 2)
    return dict(zip(asset.criteria, map(Mean, means.tolist(), errors.tolist()), strict=True))
