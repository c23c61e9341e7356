"""One earthquake at a catalog's stations, each an agent on the roof of a ten-storey building."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from swaycast.agent.engine.engine import Engine
from swaycast.agent.files.table import Row, read_table
from swaycast.agent.messages.base import EventMessage
from swaycast.agent.messages.region import Origin
from swaycast.agent.messages.station import Status
from swaycast.agent.records.reading import read_records
from swaycast.agent.region.opt_in import RegionalListener
from swaycast.agent.site.forecast import ForecastSettings
from swaycast.agent.site.site import Site
from swaycast.hil.physics.building import shake
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.network.geography import Place
from swaycast.models.units import GRAVITY_M_S2

COLUMNS = (
    *("path", "event_id", "origin_time", "magnitude", "depth_km", "event_lat", "event_lon"),
    *("station", "station_lat", "station_lon", "p_time_s", "start_time_quality"),
)
REGION = "replay"
QUIET_S = 20.0
NOISE_M_S2 = 0.0005
BUILDING = {
    "storeys": 10,
    "height_m": 35.0,
    "period_s": 1.0,
    "damping": 0.05,
    "vertical_period_s": 0.1,
}
QUANTITY, THRESHOLD_M = "roof_displacement_m", 0.015


@dataclass(frozen=True)
class Station:
    site: Site
    place: Place
    rate_hz: float
    start_time: datetime
    samples_m_s2: Floats
    p_time: datetime
    crossing_time: datetime | None
    """When the roof really passes the alarm's threshold."""

    def status(self) -> Status:
        return Status(
            site=self.site.site.id, time=self.start_time, state="ready", **vars(self.place)
        )

    def play(self, estimates: Sequence[tuple[datetime, bytes]] = ()) -> list[EventMessage]:
        """The engine's messages, when it hears those regional estimates at those times."""
        engine = Engine(self.site, self.rate_hz, self.start_time)
        listener = RegionalListener(self.site)
        messages, fed = [], 0
        for now, payload in estimates:
            due = int((now - self.start_time).total_seconds() * self.rate_hz) + 1
            if fed <= due <= len(self.samples_m_s2):
                messages += engine.feed(self.samples_m_s2[fed:due])
                fed = due
                if heard := listener.hear(payload, now):
                    messages += engine.hear_regional(*heard)
        return messages + engine.feed(self.samples_m_s2[fed:]) + engine.finish()


def read_event(
    catalog: Path, event: str, forecast: ForecastSettings
) -> tuple[Origin, list[Station]]:
    timed = [r for r in read_table(catalog, COLUMNS).rows if r.text("start_time_quality") == "utc"]
    rows = [row for row in timed if row.text("event_id") == event]
    if not rows:
        events = [row.text("event_id") for row in timed]
        best = sorted(set(events), key=events.count, reverse=True)[:3]
        cure = f"Those with the most are {', '.join(best)}." if best else "Give another catalog."
        raise InputError(f"no record of {event!r} has true clock times", cure, catalog, "--event")
    return _origin(rows[0]), [_station(row, number, forecast) for number, row in enumerate(rows)]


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


def _station(row: Row, number: int, forecast: ForecastSettings) -> Station:
    record = read_records([row.path.parent / row.text("path")])[0]
    rate_hz, p_index = record.rate_hz, round(row.number("p_time_s") * record.rate_hz)
    quiet = p_index - round(rate_hz / 2)
    if record.start_time is None or not 1 < quiet < len(record.acceleration_m_s2):
        raise row.error("the record has no quiet, dated start", "Check its file and p_time_s.")
    ground = np.nan_to_num(
        record.acceleration_m_s2 - np.nanmean(record.acceleration_m_s2[:quiet], 0)
    )
    added = max(0, round(QUIET_S * rate_hz) - p_index)
    ground = np.vstack([np.pad(ground[:quiet], ((added, 0), (0, 0)), "reflect"), ground[quiet:]])
    start_time = record.start_time - timedelta(seconds=added / rate_hz)
    site, place = _site(row, number, forecast)
    shaking = shake(site.building, ground, rate_hz, site.sensor_floor)
    noise = np.random.default_rng(number).normal((GRAVITY_M_S2, 0, 0), NOISE_M_S2, ground.shape)
    crossing_s = shaking.crossing_s(QUANTITY, THRESHOLD_M)
    return Station(
        site,
        place,
        rate_hz,
        start_time,
        shaking.sensor_m_s2 + noise,
        record.start_time + timedelta(seconds=p_index / rate_hz),
        None if crossing_s is None else start_time + timedelta(seconds=crossing_s),
    )


def _site(row: Row, number: int, forecast: ForecastSettings) -> tuple[Site, Place]:
    place = Place(row.number("station_lat"), row.number("station_lon"))
    if abs(place.latitude) > 90 or abs(place.longitude) > 180:
        raise row.error("the station is not on Earth", "Check station_lat and station_lon.")
    code = "".join(letter for letter in row.text("station") if letter.isalnum())[:32]
    settings = {
        "site": {"id": f"{number}-{code}", **vars(place)},
        "building": BUILDING,
        "forecast": forecast,
        "alarm": [{"name": "lifts", "quantity": QUANTITY, "threshold": THRESHOLD_M}],
        "region": {"id": REGION},
    }
    return Site.model_validate(settings), place
