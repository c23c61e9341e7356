import numpy as np
import pytest
from scipy import stats

from swaycast.models.forecast.alarm_rule import contradicting_probability, required_probability
from swaycast.models.forecast.lognormal import PeakDistribution
from swaycast.models.sampling import stratified_normals

PEER = stats.lognorm(0.7, scale=0.02)
SAMPLES = PEER.ppf((np.arange(20000) + 0.5) / 20000)
PEAKS = np.array([[*SAMPLES, 1e30]], np.float32)
"""With a spare lane."""


def test_with_nothing_measured_it_is_scipys_lognormal():
    (peak,) = PeakDistribution.fit(PEAKS, 20000, [0.0])
    expected = (PEER.median(), PEER.mean(), *PEER.ppf([0.05, 0.95]), PEER.sf(0.03))
    found = (peak.median, peak.mean, peak.p05, peak.p95, peak.exceedance(0.03))
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_median_never_falls_below_what_was_measured():
    (peak,) = PeakDistribution.fit(PEAKS, 20000, [0.025])
    assert peak.median == 0.025
    # The measurement itself may be 3 % high.
    assert peak.p05 == pytest.approx(0.97 * 0.025)
    assert peak.mean == pytest.approx(np.maximum(SAMPLES, 0.025).mean(), rel=1e-3)
    assert peak.exceedance(0.024) == 1


def test_stratified_draws_are_standard_and_nearly_uncorrelated():
    rows = stratified_normals(8, 100, np.random.default_rng(0))
    np.testing.assert_allclose(rows.mean(axis=1), 0, atol=1e-12)
    np.testing.assert_allclose(rows @ rows.T / 100, np.eye(8), atol=0.07)


@pytest.mark.parametrize("break_even", [0.05, 0.5, 0.9])
def test_waiting_asks_for_more_evidence_and_clearing_for_much_less(break_even):
    patient, urgent = required_probability(break_even, 0), required_probability(break_even, 1)
    assert 1 > patient > urgent > contradicting_probability(break_even) > 0
    assert urgent == pytest.approx(break_even)
