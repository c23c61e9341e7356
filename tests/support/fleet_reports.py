"""What a fleet's agents would publish about an earthquake."""

import json
import math
from datetime import timedelta

from swaycast.models.network.geography import Place

TOWN = Place(35.37, -117.2)
RING_KM = [(8, 3), (-9, 12), (-14, -8), (4, -19), (21, -6), (15, 20)]


def spread(median, sd):
    return {
        "median": median,
        "mean": median,
        "p05": median - 1.645 * sd,
        "p95": median + 1.645 * sd,
    }


class Station:
    """Each method gives a topic and a payload. Streams began 100 s before the onset."""

    def __init__(self, site, place, onset, distance_km=20, event="e1", test=False):
        self.site, self.place, self.onset, self.distance_km = site, place, onset, distance_km
        self._event, self._test, self._seq = event, test, 0

    def status(self):
        place = {"latitude": self.place.latitude, "longitude": self.place.longitude}
        return self._message("status", 0, state="ready", **place, test=False)

    def trigger(self):
        return self._message("trigger", 0.2)

    def forecast(self, magnitude, sd=0.5, window_s=1, **changes):
        quantities = ("roof_displacement_m", "drift_ratio", "floor_acceleration_m_s2", "pga_m_s2")
        fields = {
            "window_s": window_s,
            "method": "calibrated",
            "magnitude": spread(magnitude, sd),
            "distance_km": spread(self.distance_km, self.distance_km / 3),
            "arias_m_s": spread(1, 0.1),
            "peak": dict.fromkeys(quantities, spread(1, 0.1)),
            "exceedance": {},
        }
        return self._message("forecast", window_s, **fields | changes)

    def knock_summary(self):
        measured = dict.fromkeys(json.loads(self.forecast(1)[1])["peak"], 0.0)
        return self._message("summary", 2, measured=measured, earthquake=False)

    def _message(self, kind, after_s, **fields):
        self._seq += 1
        body = {
            "schema": 1,
            "type": kind,
            "site": self.site,
            "time": (self.onset + timedelta(seconds=after_s)).isoformat(),
            "test": self._test,
            "event": self._event,
            "seq": self._seq,
            "t_s": 100 + after_s,
            "onset_s": 100,
        }
        return f"swaycast/{self.site}/{kind}", json.dumps(body | fields).encode()


def stations_around(epicentre, origin_time, offsets_km=RING_KM, prefix="s", **options):
    distances_km = [math.hypot(*offset, 10) for offset in offsets_km]
    return [
        Station(
            f"{prefix}{index}",
            epicentre.moved(*offset),
            origin_time + timedelta(seconds=distance_km / 6.1),
            distance_km,
            **options,
        )
        for index, (offset, distance_km) in enumerate(zip(offsets_km, distances_km, strict=True))
    ]


def network_origin(region, epicentre, origin_time, magnitude, **changes):
    body = {
        "event": "us7000",
        "origin_time": origin_time.isoformat(),
        "latitude": epicentre.latitude,
        "longitude": epicentre.longitude,
        "magnitude": magnitude,
    }
    return f"swaycast/@region/{region}/origin", json.dumps(body | changes).encode()
