"""The shipped ground motion; CREDITS.md says where it comes from."""

from datetime import UTC, datetime
from importlib.resources import files

import numpy as np

from swaycast.agent.records.record import Record
from swaycast.models.units import GRAVITY_M_S2

M_S2_PER_COUNT = 1e-6 * GRAVITY_M_S2
QUIET_S = 20
"""The P wave arrives about 2.5 s after this."""


def demo_record() -> Record:
    """Station CI.CCC in the 2019 Ridgecrest earthquake, M7.1: 110 s, without offsets."""
    from pymseed import MS3TraceList

    data = files("swaycast.hil.demo").joinpath("ridgecrest_ccc.mseed").read_bytes()
    traces = MS3TraceList.from_buffer(data, unpack_data=True)
    segments = {trace.sourceid[-1]: trace[0] for trace in traces}
    counts = np.column_stack([segments[axis].np_datasamples for axis in "ZNE"])
    rate_hz = segments["Z"].samprate
    motion_m_s2 = (counts - counts[: round(QUIET_S * rate_hz)].mean(axis=0)) * M_S2_PER_COUNT
    start = datetime.fromtimestamp(segments["Z"].starttime_seconds, UTC)
    return Record("Ridgecrest 2019 M7.1, CI.CCC", rate_hz, motion_m_s2, start)
