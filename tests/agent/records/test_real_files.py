"""Agencies' own files, against the figures listed beside them and against ObsPy."""

import csv
import shutil
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import obspy
import pytest

from support.shared import DATA, needs_data
from swaycast.agent.records.reading import read_channels, read_records
from swaycast.models.errors import InputError

FORMATS = DATA / "formats"
OBSPY = Path(obspy.__file__).parent
STATE_NO_UNITS = ("two_column_text", "sac")
GROUPED = ("esm_dyna_asc", "cosmos_v1c", "usgs_smc", "peer_at2", "miniseed_stationxml")


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def listed_channels():
    by_path = defaultdict(list)
    for row in rows_of(FORMATS / "formats.csv") if DATA.is_dir() else ():
        by_path[row["path"]].append(row)
    return by_path


@needs_data
@pytest.mark.parametrize(("path", "rows"), listed_channels().items(), ids=listed_channels())
def test_file_matches_its_listing_under_any_name(path, rows, tmp_path):
    shutil.copy(FORMATS / path, tmp_path / "record")
    for stationxml in (FORMATS / path).parent.glob("*.xml"):
        shutil.copy(stationxml, tmp_path)
    units = "m/s2" if rows[0]["format"] in STATE_NO_UNITS else None
    (channels,) = read_channels([tmp_path / "record"], units)
    for channel, row in zip(channels, rows, strict=True):
        assert channel.rate_hz == float(row["sampling_rate_hz"])
        assert len(channel.samples) == int(row["samples"])
        assert channel.peak_m_s2 == pytest.approx(float(row["peak_m_s2"]), rel=1e-4)
        if row["direction"] == "up":
            assert channel.direction.component == "z"
        elif row["direction"]:
            assert channel.direction.azimuth_deg == float(row["direction"])


@needs_data
def test_single_component_files_of_many_stations_are_grouped():
    paths = [path for name in (*GROUPED, *STATE_NO_UNITS) for path in (FORMATS / name).iterdir()]
    np.random.default_rng(0).shuffle(paths)
    records = read_records(paths, "m/s2")
    assert sorted(Path(record.name).parent.name for record in records) == sorted(
        (*GROUPED, *STATE_NO_UNITS)
    )
    assert {record.components for record in records} == {"zne"}


@needs_data
@pytest.mark.parametrize(
    ("path", "start"),
    [
        ("jma_csv/Q4149CF2.csv", (2016, 4, 14, 12, 26, 20)),
        ("cwb_text/2-ECU.dat", (2018, 2, 6, 15, 50, 29)),
        ("afad_text/20170720223109_4812.txt", (2017, 7, 20, 22, 30, 58)),
        ("csmip_v1/CE89146.V1", (2012, 2, 13, 21, 6, 45)),
        ("csmip_v2/ce36456p_CE36456.V2", (1983, 5, 2, 23, 42, 48, 200_000)),
        ("cosmos_v1c/NCMINS-n.00725272.HNZ.--.V1c", (2020, 5, 15, 11, 3, 16, 687_240)),
        ("esm_dyna_asc/HL.DLFA..HNZ.D.20190728.160908.C.ACC.ASC", (2019, 7, 28, 16, 9, 5, 700_000)),
        ("geonet_v2a/20180212_211557_WPWS_20.V2A", (2018, 2, 12, 21, 15, 17)),
    ],
)
def test_start_is_the_headers_time_in_utc(path, start):
    assert read_records([FORMATS / path])[0].start_time == datetime(*start, tzinfo=UTC)


@needs_data
@pytest.mark.parametrize(
    "folder", ["afad_text", "csmip_v1", "csmip_v2", "geonet_v2a", "sac", *GROUPED]
)
def test_a_file_cut_short_is_refused(folder, tmp_path):
    content = sorted((FORMATS / folder).iterdir())[0].read_bytes()
    (tmp_path / "cut").write_bytes(content[: len(content) // 20])
    with pytest.raises(
        InputError, match=r"samples end after|cut short|cannot read|not a row|no samples|row has"
    ):
        read_channels([tmp_path / "cut"], gain=1e-6)


@needs_data
def test_the_catalogues_give_the_gain():
    for row in rows_of(DATA / "catalog.csv")[::60]:
        (record,) = read_records([DATA / row["path"]])
        counts = obspy.read(DATA / row["path"]).select(component="Z")[0].data
        expected = counts * float(row["m_s2_per_count"])
        np.testing.assert_allclose(record.acceleration_m_s2[:, 0], expected)
    (rest,) = read_records([DATA / "lowcost/esp32/noise_rest.mseed"])
    assert abs(rest.acceleration_m_s2[:, 0].mean()) == pytest.approx(9.8, abs=0.3)


def test_knet_agrees_with_obspy():
    path = OBSPY / "io/nied/tests/data/test.knet"
    (trace,) = obspy.read(path)
    ((channel,),) = read_channels([path])
    np.testing.assert_allclose(channel.acceleration_m_s2, trace.data * trace.stats.calib)
    assert channel.start_time == trace.stats.starttime.datetime.replace(tzinfo=UTC)
    assert (channel.direction.component, channel.rate_hz) == ("e", 100)
    assert channel.peak_m_s2 == pytest.approx(0.04383, abs=1e-5)  # the header's Max. Acc.


def test_kik_net_borehole_and_surface_are_two_records(tmp_path):
    text = (OBSPY / "io/nied/tests/data/test.knet").read_text()
    for number in "142536":
        scaled = text.replace("E-W", number).replace("2000(gal)", f"{number}000(gal)")
        (tmp_path / number).write_text(scaled)
    borehole, surface = read_records([tmp_path / number for number in "142536"])
    for record, z_n_e in ((borehole, [3, 1, 2]), (surface, [6, 4, 5])):
        expected = -18205 * 10 * np.array(z_n_e) / 8388608
        np.testing.assert_allclose(record.acceleration_m_s2[0], expected)
