import numpy as np
import pytest

from swaycast.models.railway.zones import Line

LINE = Line(690, 200, 83, 3, 0.5, 10)


@pytest.mark.parametrize(
    ("braking_starts_s", "transient_m", "permanent_m"),
    [(-5, 1420, 240.7), (-20, 978.2, 0), (-40, 890, 0), (5, 1682.5, 770.7), (10, 1720, 1148.2)],
)
def test_reference_zones(braking_starts_s, transient_m, permanent_m):
    assert LINE.zones(braking_starts_s) == pytest.approx((transient_m, permanent_m), abs=0.1)


def test_reference_number_of_trains():
    assert LINE.trains_within(1420) == pytest.approx(0.002376, rel=0.001)


def test_more_lead_never_lengthens_a_zone():
    zones = np.array([LINE.zones(-lead_s) for lead_s in np.linspace(-10, 100, 500)])
    assert (np.diff(zones, axis=0) <= 1e-9).all()
    assert (zones >= 0).all()
