import numpy as np
import pytest
from scipy.stats import norm

from swaycast.models.decisions.asset import ConsequenceMatrix
from swaycast.models.decisions.choice import Criterion, Preferences
from swaycast.models.errors import InputError
from swaycast.models.hazard.magnitude import GutenbergRichter
from swaycast.models.network.onsets import Crust
from swaycast.models.value.information import Network, spread_evenly_km, value_of_information
from swaycast.models.value.sources import AreaSource, circle_km, sample_catalog

LAW = GutenbergRichter(1.0, 4.5, 6.8)
FAR_SQUARE_KM = np.array([(90, -1), (92, -1), (92, 1), (90, 1.0)])
TABLE_1 = [
    (6.8, 3.25, 1), (6.8, 3, 1), (6.8, 2.5845, 1.03), (6.8, 3, 1),
    (6.5, 3.2, 1), (6.8, 1.3968, 1.03), (6.5, 2.1, 1), (6.5, 3.2707, 1),
]  # fmt: skip


class Wager:
    """The loss is the magnitude, unless a fee of 5.5 is paid."""

    criteria = ("cost",)

    def consequences(self, shaking, lead_time_s):
        values = np.array([[shaking.magnitudes.mean], [5.5]])
        return ConsequenceMatrix(("none", "pay"), self.criteria, values)


def study(outline_km, reading_sd, events, seed=0, counts=(1,)):
    random = np.random.default_rng(seed)
    catalog = sample_catalog([AreaSource("a", 4, LAW, outline_km)], events, 100, random)
    network = Network(np.tile([91.0, 0], (4, 1)), reading_sd, Crust(), 4)
    sets = {"only": Preferences((Criterion("cost", 1),))}
    return catalog, value_of_information(Wager(), sets, catalog, network, counts, random)


def test_reference_weights_of_the_sources():
    rates = np.array(
        [
            AreaSource("", a, GutenbergRichter(b, 4.5, highest), FAR_SQUARE_KM).yearly_rate
            for highest, a, b in TABLE_1
        ]
    )
    expected = [0.2329, 0.1310, 0.0369, 0.1310, 0.2065, 0.0024, 0.0164, 0.2430]
    assert rates / rates.sum() == pytest.approx(expected, abs=1e-4)


def test_only_the_near_part_of_a_source_counts():
    source = AreaSource("wide", 4, LAW, circle_km(200))
    catalog = sample_catalog([source], 4000, 100, np.random.default_rng(0))
    distances_km = [np.hypot(*event.epicentre_km) for event in catalog.events]
    assert catalog.yearly_rate == pytest.approx((10**-0.5 - 10**-2.8) / 4, rel=0.03)
    assert np.median(distances_km) == pytest.approx(100 / 2**0.5, rel=0.03)
    above = sum(event.weight for event in catalog.events if event.magnitude > 5.5)
    assert above == pytest.approx((0.1 - 10**-2.3) / (1 - 10**-2.3), rel=0.1)


@pytest.mark.parametrize(
    ("outline_km", "complaint"),
    [(FAR_SQUARE_KM + 500, "no source is within"), (np.outer([1.0, 2, 3], [1, 1]), "no area")],
)
def test_useless_sources_are_refused(outline_km, complaint):
    with pytest.raises(InputError, match=complaint):
        study(outline_km, 1, 10)


def test_planned_stations_cover_their_disc():
    radii_km = np.hypot(*spread_evenly_km(100, 50).T)
    assert (radii_km < 25).sum() == 25
    assert radii_km.max() < 50


def test_both_measures_agree_with_direct_integration():
    grid, readings = np.linspace(4.5, 6.8, 1001), np.linspace(0, 12, 2401)
    prior = 10**-grid / (10**-grid).sum()
    catalog, values = study(FAR_SQUARE_KM, 0.4, 2500, counts=(1, 4))
    for value in values:
        joint = prior * norm.pdf(readings[:, None], grid, 0.4 / value.stations**0.5) * 0.005
        saved = (joint @ (grid - 5.5)).clip(0).sum()
        missed = prior @ (grid - 5.5).clip(0) - saved
        for (mean, error), expected in (
            (value.warning["cost"], saved),
            (value.perfect_information["cost"], missed),
            (value.warning_per_year["cost"], saved * catalog.yearly_rate),
        ):
            assert abs(mean - expected) < 3 * error < 0.5 * expected


def test_the_standard_error_is_the_scatter_between_seeds():
    results = np.array([study(FAR_SQUARE_KM, 0.4, 150, s)[1][0].warning["cost"] for s in range(30)])
    assert results[:, 1].mean() == pytest.approx(results[:, 0].std(ddof=1), rel=0.35)


def test_a_warning_that_comes_too_late_is_worth_nothing():
    _, (value,) = study(circle_km(5), 0.3, 50)
    assert (value.warned_share, value.warning) == (0, None)
    assert value.warning_per_year["cost"] == (0, 0)
