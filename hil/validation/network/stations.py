"""One earthquake at a catalog's stations, each an agent on the roof of a ten-storey building."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from swaycast.agent.engine.engine import Engine
from swaycast.agent.io.files.table import Row, read_table
from swaycast.agent.messages.base import EventMessage
from swaycast.agent.messages.region import Origin
from swaycast.agent.messages.station import Status
from swaycast.agent.records.reading import read_records
from swaycast.agent.site.forecast import ForecastSettings
from swaycast.agent.site.in_service import TIMELY_PROBABILITY
from swaycast.agent.site.site import Site
from swaycast.agent.station.regional import RegionalListener
from swaycast.hil.physics.building import shake
from swaycast.hil.physics.sensor import with_gravity_and_noise
from swaycast.hil.scoring.catalog import P_TIME_S, Entry, read_catalog
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.network.geography import Place
from swaycast.models.units import RATE_HZ

COLUMNS = (
    *("event_id", "origin_time", "depth_km", "event_lat", "event_lon"),
    *("station", "station_lat", "station_lon", "start_time_quality"),
)
REGION = "replay"
NOISE_M_S2 = 0.0005
BUILDING = {
    "storeys": 10,
    "height_m": 35.0,
    "period_s": 1.0,
    "damping": 0.05,
    "vertical_period_s": 0.1,
}
QUANTITY, THRESHOLD_M = "roof_displacement_m", 0.015
# What `swaycast setup` writes.
HAZARD_SLOPE = 1.0
ALARM = {
    "name": "lifts",
    "quantity": QUANTITY,
    "threshold": THRESHOLD_M,
    "probability": TIMELY_PROBABILITY,
}


@dataclass(frozen=True)
class Station:
    site: Site
    place: Place
    start_time: datetime
    samples_m_s2: Floats
    crossing_time: datetime | None
    """When the roof really passes the alarm's threshold."""
    peak_m: float

    @property
    def p_time(self) -> datetime:
        return self.start_time + timedelta(seconds=P_TIME_S)

    def status(self) -> Status:
        return Status(
            site=self.site.site.id, time=self.start_time, state="ready", **vars(self.place)
        )

    def play(self, estimates: Sequence[tuple[datetime, bytes]] = ()) -> list[EventMessage]:
        """The engine's messages, when it hears those regional estimates at those times."""
        engine = Engine(self.site, RATE_HZ, self.start_time)
        listener = RegionalListener(self.site)
        messages, fed = [], 0
        for now, payload in estimates:
            due = int((now - self.start_time).total_seconds() * RATE_HZ) + 1
            if fed <= due <= len(self.samples_m_s2):
                messages += engine.feed(self.samples_m_s2[fed:due])
                fed = due
                if heard := listener.on_message(payload, now):
                    messages += engine.on_regional(*heard)
        return messages + engine.feed(self.samples_m_s2[fed:]) + engine.finish()


def read_event(
    catalog: Path, event: str, forecast: ForecastSettings
) -> tuple[Origin, list[Station]]:
    file = catalog / "catalog.csv" if catalog.is_dir() else catalog
    listed = zip(read_table(file, COLUMNS).rows, read_catalog(file), strict=True)
    timed = [(row, entry) for row, entry in listed if row.cells.get("start_time_quality") == "utc"]
    chosen = [(row, entry) for row, entry in timed if entry.event == event]
    if not chosen:
        best = [name for name, _ in Counter(entry.event for _, entry in timed).most_common(3)]
        cure = f"Those with the most are {', '.join(best)}." if best else "Give another catalog."
        raise InputError(f"no record of {event!r} has true clock times", cure, file, "--event")
    stations = [
        _station(row, entry, number, forecast) for number, (row, entry) in enumerate(chosen)
    ]
    return _origin(chosen[0][0]), stations


def _origin(row: Row) -> Origin:
    try:
        time = datetime.fromisoformat(row.text("origin_time"))
        return Origin(
            event="truth",
            origin_time=time if time.tzinfo else time.replace(tzinfo=UTC),
            latitude=row.number("event_lat"),
            longitude=row.number("event_lon"),
            depth_km=row.number("depth_km"),
            magnitude=row.number("magnitude"),
        )
    except ValueError:
        cure = "Check origin_time (ISO 8601), event_lat, event_lon, depth_km and magnitude."
        raise row.error("the earthquake's origin is not valid", cure) from None


def _station(row: Row, entry: Entry, number: int, forecast: ForecastSettings) -> Station:
    ground = entry.ground_m_s2()
    recorded = read_records([entry.path], entry.units)[0].start_time
    if recorded is None:
        raise row.error("the record has no start time", "Give it as miniSEED.")
    start_time = recorded + timedelta(seconds=entry.p_time_s - P_TIME_S)
    site, place = _site(row, number, forecast)
    shaking = shake(site.building, ground, RATE_HZ, site.sensor_floor)
    roof = with_gravity_and_noise(
        shaking.sensor_m_s2, NOISE_M_S2, np.random.default_rng(entry.seed)
    )
    crossing_s = shaking.crossing_s(QUANTITY, THRESHOLD_M)
    crossing_time = None if crossing_s is None else start_time + timedelta(seconds=crossing_s)
    peak_m = float(np.abs(shaking.roof_displacement_m).max())
    return Station(site, place, start_time, roof, crossing_time, peak_m)


def _site(row: Row, number: int, forecast: ForecastSettings) -> tuple[Site, Place]:
    place = Place(row.number("station_lat"), row.number("station_lon"))
    if abs(place.latitude) > 90 or abs(place.longitude) > 180:
        raise row.error("the station is not on Earth", "Check station_lat and station_lon.")
    code = "".join(letter for letter in row.text("station") if letter.isalnum())[:32]
    settings = {
        "site": {"id": f"{number}-{code}", **vars(place)},
        "building": BUILDING,
        "forecast": forecast.model_copy(update={"hazard_slope": HAZARD_SLOPE}),
        "alarm": [ALARM],
        "region": {"id": REGION},
    }
    return Site.model_validate(settings), place
