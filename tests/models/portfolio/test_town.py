from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from swaycast.models.hazard.ground_motion import GroundMotionModel
from swaycast.models.hazard.magnitude import Magnitudes
from swaycast.models.hazard.shaking import Earthquake, Intensity
from swaycast.models.portfolio.fields import CorrelatedField, correlation_range_km, sample_losses
from swaycast.models.portfolio.hazus import INDOOR_SHARE
from swaycast.models.portfolio.inventory import Inventory, hazus_types
from swaycast.models.portfolio.losses import Alarm
from swaycast.models.portfolio.measure import predict_measure
from swaycast.models.portfolio.town import Town

GROUND = GroundMotionModel("bssa14", 500, convert_distance=False)
MASONRY = hazus_types()["URML-PC"]
FRAME = replace(hazus_types()["C3M-LC"], periods_s=(0.4,))


def town(offsets_km, types=(MASONRY,), occupancy="RES1", occupants=10.0, time="day", **options):
    count = len(offsets_km)
    inventory = Inventory(
        types,
        (occupancy,),
        np.arange(count) % len(types),
        np.zeros(count, dtype=int),
        np.full(count, occupants),
        np.array(offsets_km, dtype=float),
    )
    return Town(inventory, GROUND, INDOOR_SHARE[time], Alarm(), **options)


def test_a_ruined_house():
    values = town([(0, 0)]).consequences(Intensity(pga_g=10), 5).values
    expected = [[720, 7 * 0.21484], [648, 7 * 0.12467]]
    assert values == pytest.approx(np.array(expected), rel=1e-4)


@pytest.mark.parametrize(("time", "casualties"), [("day", 0.02), ("night", 0)])
def test_a_false_alarm_hurts_only_in_occupied_buildings(time, casualties):
    schools = town([(0, 0), (1, 0)], occupancy="EDU1", time=time)
    values = schools.consequences(Intensity(pga_g=1e-4), 5).values
    assert values == pytest.approx(np.array([[0, 0], [0.2, casualties]]))


def test_an_alarm_that_needs_time_is_not_offered_without_it():
    slow = town([(0, 0)], action_time_s=3)
    assert slow.consequences(Intensity(pga_g=0.3), 3).actions == ("none", "alarm")
    assert slow.consequences(Intensity(pga_g=0.3), 2.9).actions == ("none",)


def test_each_building_has_the_closed_form_at_its_own_distance():
    offsets_km = np.random.default_rng(0).uniform(-20, 20, (50, 2))
    exceedance = town(offsets_km).exceedance(Earthquake(Magnitudes.exactly(6.5), 12, 90))
    ln_median_g, sigma = GROUND.predict(6.5, np.hypot(*(offsets_km - (12, 0)).T), 0)
    margin = ln_median_g[:, None] - np.log(MASONRY.medians_g)
    assert exceedance == pytest.approx(norm.cdf(margin / np.hypot(sigma, 0.4)[:, None]), rel=0.01)


def test_averaged_spectral_acceleration_scatters_less_than_its_parts():
    earthquake, at_km = Earthquake(Magnitudes.exactly(6), 30), np.array([30.0])
    (low, low_sigma), (high, high_sigma) = (GROUND.predict(6, 30, t) for t in (0, 0.4))
    ln_median_g, sigma = predict_measure(GROUND, earthquake, at_km, (0, 0.4))
    assert ln_median_g.item() == pytest.approx((low + high) / 2)
    variance = (low_sigma**2 + high_sigma**2 + 2 * 0.7321 * low_sigma * high_sigma) / 4
    assert sigma.item() == pytest.approx(np.sqrt(variance), rel=1e-4)


@pytest.mark.parametrize(
    "shaking",
    [
        Earthquake(Magnitudes.exactly(6.5), 15),
        Earthquake(Magnitudes.normal(6, 0.4), 4, 45),
        Intensity(pga_g=0.15, sa_g=0.3),
    ],
)
def test_correlated_fields_agree_with_the_closed_form(shaking):
    offsets_km = np.random.default_rng(0).uniform(-3, 3, (100, 2))
    mixed = town(np.vstack([offsets_km, offsets_km[:20]]), (MASONRY, FRAME))
    totals = sample_losses(mixed, shaking, 1500)
    error = totals.std(axis=0) / len(totals) ** 0.5
    expected = mixed.consequences(shaking, 5).values
    assert (abs(totals.mean(axis=0) - expected) < 3.5 * error).all()
    assert (error < 0.04 * expected).all()
    assert mixed.building_losses(shaking).sum(axis=0) == pytest.approx(expected)


def test_a_longer_range_widens_the_spread():
    spread = town(np.random.default_rng(0).uniform(-8, 8, (150, 2)))
    earthquake = Earthquake(Magnitudes.exactly(7), 25)
    wide, narrow = (sample_losses(spread, earthquake, 500, c)[:, 0, 0].std() for c in (True, False))
    assert wide > 1.1 * narrow


@pytest.mark.parametrize(
    ("period_s", "clustered", "range_km"),
    [(0, True, 40.7), (0.5, True, 33.2), (0.5, False, 17.1), (2, True, 29.4), (2, False, 29.4)],
)
def test_ranges_of_jayaram_and_baker(period_s, clustered, range_km):
    assert correlation_range_km(period_s, clustered) == pytest.approx(range_km)


def test_a_field_has_the_stated_correlation_even_with_repeated_positions():
    east_km = np.array([0, 0, 3, 10, 40.0])
    field = CorrelatedField(np.column_stack([east_km, np.zeros(5)]), 40.7)
    random = np.random.default_rng(0)
    covariance = np.cov([field.draw(random) for _ in range(20_000)], rowvar=False)
    assert covariance[0] == pytest.approx(np.exp(-3 * east_km / 40.7), abs=0.03)
