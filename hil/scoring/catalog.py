"""A catalog of ground records, with their earthquakes and P times."""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swaycast.agent.io.files.table import Row, read_table
from swaycast.agent.records.reading import read_records
from swaycast.hil.scoring.sequences import sequences
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.signal.resampler import check_rate, resample_record
from swaycast.models.units import RATE_HZ

COLUMNS = ("path", "event_id", "magnitude", "hypocentral_km", "p_time_s")
P_TIME_S = 20
"""Every record is padded or cut so that its P wave comes at this time."""
PICK_MARGIN_S = 0.5
"""The quiet start is taken to end this long before the pick, which may be late."""
FULL_WEIGHT_RECORDS = 10
FOLDS = 5
HELD_OUT_FOLD = 4
"""Nothing is tuned on it, so that its figures show what tuning has gained by chance."""


@dataclass(frozen=True)
class Entry:
    path: Path
    event: str
    sequence: str
    """The same for a main shock, its foreshocks and its aftershocks."""
    magnitude: float
    distance_km: float
    p_time_s: float
    processing: str
    provider: str
    weight: float
    units: str | None
    gain_m_s2: float | None = None
    everyday: bool = False
    """From the catalog of small earthquakes, which the standard test leaves out."""

    @property
    def seed(self) -> int:
        """The same for a record wherever its catalog lies, and whatever else that lists."""
        return zlib.crc32(f"{self.event}/{self.path.name}".encode())

    def ground_m_s2(self) -> Floats:
        """At 100 Hz, less its pre-event mean, its quiet start reflected until P is at 20 s."""
        records = read_records([self.path], self.units, self.gain_m_s2)
        if len(records) != 1 or len(records[0].components) != 3:
            cure = "Give each row one file with z, n and e."
            raise InputError("this is not one three-component record", cure, file=self.path)
        check_rate(records[0].rate_hz, str(self.path))
        ground = records[0].acceleration_m_s2
        if records[0].rate_hz != RATE_HZ:
            ground = resample_record(ground, records[0].rate_hz)
        arrival = round(self.p_time_s * RATE_HZ)
        if arrival + RATE_HZ > len(ground):
            cause = f"the record ends within 1 s of its p_time_s of {self.p_time_s:g}"
            raise InputError(cause, "Count p_time_s from the record's start.", file=self.path)
        quiet = arrival - round(PICK_MARGIN_S * RATE_HZ)
        ground = np.nan_to_num(ground - np.nanmean(ground[:quiet], axis=0))
        missing = P_TIME_S * RATE_HZ - arrival
        start = np.pad(ground[:quiet], ((max(missing, 0), 0), (0, 0)), "reflect")
        return np.concatenate((start, ground[quiet:]))[max(-missing, 0) :]


def read_catalog(path: Path, units: str | None = None) -> list[Entry]:
    """`path` is the CSV file, or a folder with catalog.csv and perhaps everyday/catalog.csv."""
    files = [path / "catalog.csv" if path.is_dir() else path]
    if (everyday := path / "everyday" / "catalog.csv").is_file():
        files.append(everyday)
    rows = [(file, row) for file in files for row in read_table(file, COLUMNS).rows]
    if not rows:
        raise InputError("the catalog lists no records", "Add a row for each.", file=files[0])
    counts = Counter(row.text("event_id") for _, row in rows)
    sequence_of = sequences([row for _, row in rows])
    return [
        _entry(
            row, file.parent.resolve(), counts[event], sequence_of[event], units, file == everyday
        )
        for file, row in rows
        for event in [row.text("event_id")]
    ]


def _entry(
    row: Row, folder: Path, records_of_event: int, sequence: str, units: str | None, everyday: bool
) -> Entry:
    for column, lowest, highest in (
        ("magnitude", 0, 10),
        ("hypocentral_km", 0.1, 3000),
        ("p_time_s", 1, 86400),
    ):
        if not lowest <= row.number(column) <= highest:
            cure = f"Give a value from {lowest:g} to {highest:g}."
            raise row.error(f"{column} is {row.text(column)}", cure)
    path = folder / row.text("path")
    if not path.is_file():
        raise row.error(f"there is no file {path}", "Give paths from the catalog's folder.")
    # The reader would find the gain too, but by reading the whole catalog for each record.
    has_gain = row.has("m_s2_per_count") and "=" not in row.text("m_s2_per_count")
    has_gain &= not (units or row.has("units"))
    return Entry(
        path=path,
        event=row.text("event_id"),
        sequence=sequence,
        magnitude=row.number("magnitude"),
        distance_km=row.number("hypocentral_km"),
        p_time_s=row.number("p_time_s"),
        processing=row.text("processing") if row.has("processing") else "unknown",
        provider=row.text("provider") if row.has("provider") else "",
        weight=min(1.0, FULL_WEIGHT_RECORDS / records_of_event),
        units=row.text("units") if row.has("units") else units,
        gain_m_s2=row.number("m_s2_per_count") if has_gain else None,
        everyday=everyday,
    )


def sequence_weights(entries: Sequence[Entry], most: float = FULL_WEIGHT_RECORDS) -> Floats:
    """The records' weights, lowered until no sequence weighs more than `most`."""
    totals: dict[str, float] = {}
    for entry in entries:
        totals[entry.sequence] = totals.get(entry.sequence, 0.0) + entry.weight
    return np.array([entry.weight * min(1.0, most / totals[entry.sequence]) for entry in entries])


def split_by_sequence(entries: Sequence[Entry], folds: int) -> list[int]:
    """Each entry's fold. Sequences are dealt out heaviest first, to the lightest fold."""
    weights: dict[str, float] = {}
    for entry, weight in zip(
        entries, sequence_weights(entries, 3 * FULL_WEIGHT_RECORDS), strict=True
    ):
        weights[entry.sequence] = weights.get(entry.sequence, 0.0) + weight
    totals, fold_of = np.zeros(folds), {}
    for sequence in sorted(weights, key=lambda name: (-round(weights[name], 6), name)):
        fold_of[sequence] = int(totals.argmin())
        totals[fold_of[sequence]] += weights[sequence]
    return [fold_of[entry.sequence] for entry in entries]
