import csv
from datetime import datetime

import numpy as np
import pytest
from obspy import read
from obspy.geodetics import gps2dist_azimuth

from support.shared import DATA, needs_data
from swaycast.models.network.geography import Place, centre_of
from swaycast.models.network.location import locate
from swaycast.models.network.onsets import Crust, Onset, support

CRUST = Crust()
RING_KM = [(20, 5), (-12, 25), (-30, -8), (4, -35), (38, -20), (25, 40), (-45, 22)]


def onsets_of(epicentre, offsets_km):
    return [
        Onset(epicentre.moved(*at), 100 + np.hypot(np.hypot(*at), 10) / 6.1) for at in offsets_km
    ]


@pytest.mark.parametrize("there", [Place(36.2, -117.1), Place(35.0, -118.9)])
def test_the_map_agrees_with_obspy(there):
    here = Place(35.77, -117.6)
    metres, azimuth_deg, _ = gps2dist_azimuth(35.77, -117.6, there.latitude, there.longitude)
    east_km, north_km = here.offset_km(there)
    assert here.distance_km(there) == pytest.approx(metres / 1000, rel=0.004)
    assert np.degrees(np.arctan2(east_km, north_km)) % 360 == pytest.approx(azimuth_deg, abs=0.2)
    assert here.moved(east_km, north_km).distance_km(there) < 1e-6


def test_a_centroid_across_the_date_line():
    centre = centre_of(np.array([-17.0, -17.0]), np.array([179.9, -179.9]))
    assert abs(centre.longitude) == pytest.approx(180)


@pytest.mark.parametrize("epicentre", [Place(35.77, -117.6), Place(-17, 179.95)])
def test_exact_onsets_give_the_source(epicentre):
    location = locate(onsets_of(epicentre, RING_KM), CRUST)
    assert location.epicentre.distance_km(epicentre) < 0.5
    assert location.origin_time_s == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize("error_s", [-6, 4])
def test_one_wrong_onset_hardly_matters(error_s):
    epicentre = Place(40, 20)
    first, *others = onsets_of(epicentre, RING_KM)
    location = locate([Onset(first.place, first.time_s + error_s), *others], CRUST)
    assert location.epicentre.distance_km(epicentre) < 3


def test_a_source_outside_the_network_is_known_to_be_uncertain():
    epicentre = Place(40, 20)
    location = locate(onsets_of(epicentre, [(60, 0), (65, 8), (72, -6)]), CRUST)
    assert location.sd_km > 15
    assert location.epicentre.distance_km(epicentre) < 2 * location.sd_km


def test_an_onset_too_late_for_a_p_wave_has_no_support():
    last, *group = onsets_of(Place(40, 20), RING_KM)
    assert support(last, group, CRUST) == len(group)
    assert support(Onset(last.place, last.time_s + 20), group, CRUST) == 0


@needs_data
def test_the_catalogs_picks_locate_ridgecrest():
    rows = csv.DictReader((DATA / "catalog.csv").read_text().splitlines())
    onsets = [
        Onset(
            Place(float(row["station_lat"]), float(row["station_lon"])),
            read(DATA / row["path"], headonly=True)[0].stats.starttime.timestamp
            + float(row["p_time_s"]),
        )
        for row in rows
        if row["event_id"] == "ca20190706_0319"
    ]
    location = locate(onsets, CRUST)
    assert location.epicentre.distance_km(Place(35.7695, -117.5993)) < 3
    origin = datetime.fromisoformat("2019-07-06T03:19:53.04Z")
    assert location.origin_time_s == pytest.approx(origin.timestamp(), abs=1)
