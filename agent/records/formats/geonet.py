"""New Zealand's GeoNet V1A and V2A."""

import re

from swaycast.agent.records.channel import Channel, direction_named
from swaycast.agent.records.formats.sheet import NUMBER, Sheet, utc_time

SIGNATURE = r"\A\s*(un)?corrected accelerogram.*\nSite "

_TEXT_LINES = 16
_HEADER_LINES = 26
_MM_S2 = 1e-3


def read(sheet: Sheet) -> list[Channel]:
    title = re.compile(r"(un)?corrected accelerogram", re.IGNORECASE)
    starts = [index for index, line in enumerate(sheet.lines) if title.match(line)]
    return [_channel(part) for part in sheet.cut_at(starts)]


def _channel(sheet: Sheet) -> Channel:
    count = int(sheet.positive(r"^Number of points\s*(\d+)", "the number of points"))
    step_s = sheet.positive(rf"({NUMBER})\s*s\w* intervals", "the sampling interval")
    label = sheet.require(r"^Component\s+(\S+)", "the component")[1][1]
    integers = sheet.header_numbers(_TEXT_LINES, 40, 10, 8)
    return Channel(
        file=sheet.file,
        label=label,
        direction=direction_named(label),
        rate_hz=1 / step_s,
        samples=sheet.fixed_numbers(_HEADER_LINES, count, 10, 8),
        scale_m_s2=_MM_S2,
        start_time=utc_time(*integers[[8, 9, 18, 19, 38]], integers[39] / 1000),
        station=sheet.field(r"^Site\s+(\S+)"),
    )
