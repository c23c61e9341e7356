"""Raw traces, and joining them into channels."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from swaycast.agent.records.channel import Channel, direction_named
from swaycast.agent.records.limits import check_length, is_usable_rate
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError

# SEED manual, Appendix A: N is an accelerometer. Some networks use L or G for one.
_ACCELEROMETERS = "NLG"


@dataclass(frozen=True)
class Trace:
    """An unbroken run of one channel's samples, in the file's own units."""

    network: str
    station: str
    location: str
    channel: str
    start_time: datetime
    rate_hz: float
    samples: Floats

    @property
    def code(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"


def join_traces(traces: Iterable[Trace], file: str) -> list[Channel]:
    """A channel for each code. Where there are accelerometers, other channels are left out."""
    filled = [trace for trace in traces if len(trace.samples)]
    usable = [trace for trace in filled if is_usable_rate(trace.rate_hz)] or filled
    wanted = [trace for trace in usable if trace.channel[1:2] in tuple(_ACCELEROMETERS)] or usable
    by_code = defaultdict(list)
    for trace in wanted:
        by_code[trace.code].append(trace)
    return [_join(sorted(runs, key=lambda run: run.start_time), file) for runs in by_code.values()]


def _join(runs: list[Trace], file: str) -> Channel:
    first = runs[0]
    for run in runs:
        if abs(run.rate_hz - first.rate_hz) > 0.01 * first.rate_hz:
            cause = f"the rate changes from {first.rate_hz:g} to {run.rate_hz:g} Hz"
            raise InputError(cause, "Cut the file where it changes.", file, first.code)
    starts = [
        round((r.start_time - first.start_time).total_seconds() * first.rate_hz) for r in runs
    ]
    length = max(start + len(run.samples) for start, run in zip(starts, runs, strict=True))
    check_length(length, file)
    samples = np.full(length, np.nan)
    # Written last, the earlier run wins where two overlap.
    for start, run in reversed(list(zip(starts, runs, strict=True))):
        samples[start : start + len(run.samples)] = run.samples
    direction = direction_named(first.channel)
    sensor = f"{first.location}.{first.channel[:-1]}"
    station = f"{first.network}.{first.station}" if first.station else ""
    return Channel(
        file=file,
        label=first.code,
        direction=direction if direction.component else direction_named(first.channel[-1:]),
        rate_hz=first.rate_hz,
        samples=samples,
        scale_m_s2=None,
        start_time=first.start_time,
        station=station,
        sensor=sensor,
        tags=(
            *(first.location or "--", first.channel[:-1], sensor),
            *(first.station, station, first.channel, f"{first.location}.{first.channel}"),
        ),
    )
