"""Real records of structures and low-cost sensors, with and without earthquakes."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from swaycast.agent.io.files.table import Row, read_table
from swaycast.agent.records.reading import read_records
from swaycast.agent.records.record import Record
from swaycast.agent.site.building import BuildingSettings

STRUCTURES, LOW_COST, AMBIENT = INDEXES = ("buildings.csv", "lowcost.csv", "ambient.csv")


@dataclass(frozen=True)
class RealRecord:
    path: Path
    index: str
    """One of INDEXES."""
    group: str
    """Records of one structure, or of one earthquake, share it and so share a fold."""
    is_earthquake: bool
    building: BuildingSettings | None = None
    pga_m_s2: float | None = None
    """At a structure's base."""

    def record(self) -> Record:
        """Of a structure, the roof's."""
        return read_records([f"{self.path}#RF" if self.index == STRUCTURES else self.path])[0]


def read_real_records(folder: Path) -> list[RealRecord]:
    """Those that the folder's INDEXES list, if it has any."""
    return [
        record
        for index in INDEXES
        if (folder / index).is_file()
        for record in _records(
            folder.resolve(), index, read_table(folder / index, ("path", "kind")).rows
        )
    ]


def split_by_group(records: Sequence[RealRecord], folds: int) -> list[int]:
    groups = sorted({(record.index, record.is_earthquake, record.group) for record in records})
    return [groups.index((r.index, r.is_earthquake, r.group)) % folds for r in records]


def _records(folder: Path, index: str, rows: Sequence[Row]) -> Iterator[RealRecord]:
    for row in rows:
        path = folder / row.text("path")
        if index == STRUCTURES:
            name = row.text("building")
            building = _building([own for own in rows if own.text("building") == name])
            yield RealRecord(path, index, name, True, building, row.number("pga_base_m_s2"))
        elif row.text("kind") == "quake":
            yield RealRecord(
                path, index, row.text("event") if row.has("event") else path.name, True
            )
        else:
            name = row.text("building") if row.has("storeys") else path.name
            yield RealRecord(path, index, name, False)


def _building(rows: Sequence[Row]) -> BuildingSettings:
    """With the median of the periods fitted to its records, as its site file would have."""
    north, east = (
        [r.number(key) for r in rows if r.has(key)] for key in ("period_n_s", "period_e_s")
    )
    storeys = round(rows[0].number("storeys")) if rows[0].has("storeys") else 1
    periods_s = (
        statistics.median(north or east or [0.3]),
        statistics.median(east or north or [0.3]),
    )
    return BuildingSettings(storeys=storeys, height_m=3.5 * storeys, period_s=periods_s)
