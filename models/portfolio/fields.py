"""The spread of a portfolio's losses, from spatially correlated fields of shaking."""

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.hazard.magnitude import Magnitudes
from swaycast.models.hazard.shaking import Earthquake, Shaking
from swaycast.models.portfolio.town import Town

MOST_POINTS = 1500
"""Neighbouring buildings share a point of the field, so that its factorisation stays small."""


def correlation_range_km(period_s: float, clustered: bool) -> float:
    """Jayaram and Baker (2009). `clustered` says that Vs30 is alike in neighbouring places."""
    if period_s >= 1:
        return 22.0 + 3.7 * period_s
    return 40.7 - 15.0 * period_s if clustered else 8.5 + 17.2 * period_s


class CorrelatedField:
    """Standard normal values whose correlation h km apart is exp(−3h/range)."""

    def __init__(self, offsets_km: Floats, range_km: float) -> None:
        points_km, self._point = _merged(offsets_km)
        apart_km = np.linalg.norm(points_km[:, None] - points_km, axis=-1)
        self._factor = np.linalg.cholesky(np.exp(-3 * apart_km / range_km))

    def draw(self, random: np.random.Generator) -> Floats:
        values: Floats = self._factor @ random.standard_normal(len(self._factor))
        return values[self._point]


def sample_losses(
    town: Town, shaking: Shaking, fields: int, clustered: bool = True, seed: int = 0
) -> Floats:
    """The portfolio's total in each field. Axes: field, action, criterion.

    All intensity measures share one field, with the range of the buildings' mean period.
    """
    random = np.random.default_rng(seed)
    inventory = town.inventory
    kinds, buildings = inventory.type_index, np.arange(len(inventory))
    periods_s = np.array([np.mean(kind.periods_s) for kind in inventory.types])
    range_km = correlation_range_km(float(periods_s[kinds].mean()), clustered)
    field = CorrelatedField(inventory.offsets_km, range_km)
    ln_medians_g, betas = town.ln_medians_g[kinds], town.betas[kinds]
    totals = np.empty((fields, *town.losses.shape[2:]))
    for total in totals:
        if isinstance(shaking, Earthquake):
            ln_shaking_g = _draw_shaking(town, shaking, field, random)
        else:
            ln_shaking_g = town.shaking_by_type(shaking, np.zeros(1))[0][kinds, 0, 0]
        ln_capacities_g = ln_medians_g + betas * random.standard_normal((len(inventory), 1))
        states = (ln_shaking_g[:, None] > ln_capacities_g).sum(axis=1)
        total[:] = town.losses[buildings, states].sum(axis=0)
    return totals


def _draw_shaking(
    town: Town, earthquake: Earthquake, field: CorrelatedField, random: np.random.Generator
) -> Floats:
    magnitudes, distance_km = earthquake.magnitudes, earthquake.distance_km
    magnitude = float(random.choice(magnitudes.values, p=magnitudes.weights))
    azimuth_deg = earthquake.azimuth_deg
    if azimuth_deg is None:
        azimuth_deg = random.uniform(0, 360)
    nodes_km = town.nodes_km(distance_km)
    tables = town.shaking_by_type(Earthquake(Magnitudes.exactly(magnitude), distance_km), nodes_km)
    # Laid end to end, the types' tables take one interpolation.
    kinds, steps = town.inventory.type_index, np.arange(len(nodes_km))
    position = kinds * len(steps) + np.interp(
        town.distances_km(distance_km, azimuth_deg), nodes_km, steps
    )
    ln_median_g, sigma_ln = (np.interp(position, np.arange(t.size), t.ravel()) for t in tables)
    between_by_measure = [
        np.mean([town.ground.between_event_sigma_ln(magnitude, period_s) for period_s in measure])
        for measure in town.measures
    ]
    between = np.minimum(np.array(between_by_measure)[town.measure_index][kinds], sigma_ln)
    within = np.sqrt(sigma_ln**2 - between**2)
    drawn: Floats = ln_median_g + between * random.standard_normal() + within * field.draw(random)
    return drawn


def _merged(offsets_km: Floats) -> tuple[Floats, Integers]:
    """The centres of the occupied cells of the finest grid that has few enough of them."""
    cell_km = 0.005
    while True:
        cells, index = np.unique(np.round(offsets_km / cell_km) @ (1, 1j), return_inverse=True)
        if len(cells) <= MOST_POINTS:
            return np.column_stack([cells.real, cells.imag]) * cell_km, index
        cell_km *= 1.5
