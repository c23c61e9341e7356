"""The DYNA header of ESM, ITACA and AFAD ASC files."""

import re

from swaycast.agent.records.channel import Channel, direction_named
from swaycast.agent.records.formats.sheet import LONGEST_HEADER_LINES, NUMBER, Sheet, time_in
from swaycast.agent.records.units import stated_unit_m_s2

SIGNATURE = r"(?s)\A\s*EVENT_NAME\s*:.*\nSTATION_CODE\s*:"


def read(sheet: Sheet) -> list[Channel]:
    def field(key: str) -> str:
        return sheet.field(rf"^{key}\s*:(.*)")

    kind = field("DATA_TYPE")
    if re.search("SPECTR|VEL|DIS", kind.upper()):
        index, _ = sheet.require("^DATA_TYPE", "the type")
        raise sheet.error(index, f"the file holds {kind}", "Give the acceleration record (ACC).")
    step_s = sheet.positive(rf"^SAMPLING_INTERVAL_S\s*:\s*({NUMBER})", "SAMPLING_INTERVAL_S")
    count = sheet.positive(r"^NDATA\s*:\s*(\d+)", "NDATA")
    header = sheet.lines[:LONGEST_HEADER_LINES]
    last_key = max(index for index, line in enumerate(header) if re.match(r"[A-Z].*:", line, re.I))
    stream = field("STREAM") or field("COMPONENT")
    start_time = time_in(field(r"DATE_TIME_FIRST_SAMPLE_Y\w*"))
    event = "" if start_time else field(r"EVENT_DATE\w*") + field(r"EVENT_TIME\w*")
    return [
        Channel(
            file=sheet.file,
            label=stream,
            # ESM calls horizontals of unknown bearing 2 and 3.
            direction=direction_named(re.sub("3$", "1", stream)),
            rate_hz=1 / step_s,
            samples=sheet.free_numbers(last_key + 1, count),
            scale_m_s2=stated_unit_m_s2(field("UNITS"), sheet.file) if field("UNITS") else None,
            start_time=start_time,
            station=f"{field('NETWORK')}.{field('STATION_CODE')}{event}",
            sensor=field("LOCATION") + (stream[:2] if len(stream) == 3 else ""),
        )
    ]
