"""miniSEED 2 and 3, through pymseed."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pymseed

from swaycast.agent.files.text import read_bytes
from swaycast.agent.records.limits import LARGEST_FILE_MB, check_length
from swaycast.agent.records.record import Record
from swaycast.agent.records.segments import Trace
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError

OWN_CODES = ("XX", "SWAY", "SI")
"""Network, station and location of what we write. miniSEED 2 has no field for units, so these
codes are how a file says that it is in m/s². Another layout would take another location."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SIGNATURE = re.compile(rb"[\d \0]{6}[DRQM][ \0][ -~\0]{12}|MS\x03")


def is_miniseed(content: bytes) -> bool:
    return bool(_SIGNATURE.match(content)) and b"\0" in content[:64]


def read_traces(path: str | Path) -> list[Trace]:
    return decode_traces(read_bytes(Path(path), LARGEST_FILE_MB), str(path))


def decode_traces(content: bytes, file: str) -> list[Trace]:
    try:
        _check_headers(content, file)
        with pymseed.MS3TraceList.from_buffer(content, unpack_data=True) as traces:
            return [
                Trace(
                    *pymseed.sourceid2nslc(source.sourceid)[:4],
                    start_time=_EPOCH + timedelta(microseconds=segment.starttime // 1000),
                    rate_hz=segment.samprate,
                    samples=np.array(segment.np_datasamples, dtype=np.float64),
                )
                for source in traces
                for segment in source
                if segment.sampletype in ("i", "f", "d")
            ]
    except InputError:
        raise
    except (pymseed.PymseedError, ValueError) as error:
        cause = f"the miniSEED is damaged or cut short ({str(error).splitlines()[0][:160]})"
        raise InputError(cause, "Copy or download the file again.", file) from None


def _check_headers(content: bytes, file: str) -> None:
    """Count before unpacking, since compressed samples can be many times the file's size."""
    with pymseed.MS3TraceList.from_buffer(content) as traces:
        counts = [sum(segment.samplecnt for segment in source) for source in traces]
    check_length(max(counts, default=0), file)


def write_miniseed(path: str | Path, record: Record) -> None:
    """Write miniSEED 2 with 32-bit floats in m/s², which `read_records` takes with no option."""
    Path(path).write_bytes(encode_miniseed(record))


def encode_miniseed(record: Record) -> bytes:
    start_ns = ((record.start_time or _EPOCH) - _EPOCH) // timedelta(microseconds=1) * 1000
    band = "H" if record.rate_hz >= 80 else "B"
    with pymseed.MS3TraceList() as traces:
        for component in record.components:
            source = pymseed.nslc2sourceid(*OWN_CODES, f"{band}N{component.upper()}")
            samples = record.acceleration_m_s2[:, "zne".index(component)]
            for first, end in _unbroken_runs(samples):
                run = samples[first:end].astype(np.float32)
                run_ns = start_ns + round(first / record.rate_hz * 1e9)
                traces.add_data(source, run, "f", record.rate_hz, starttime=run_ns)
        return b"".join(traces.generate(encoding=pymseed.DataEncoding.FLOAT32, format_version=2))


def _unbroken_runs(samples: Floats) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.isfinite(samples), prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
