"""PEER AT2, with the NGA header or the older ones."""

import re

from swaycast.agent.records.channel import Channel, direction_named
from swaycast.agent.records.formats.sheet import NUMBER, Sheet
from swaycast.agent.records.units import stated_unit_m_s2

SIGNATURE = r"(?s)\A(?=.{0,600}?UNITS OF).{0,600}?NPTS\b[^\n]*\bDT\b"


def read(sheet: Sheet) -> list[Channel]:
    unit_line, unit = sheet.require(r"UNITS OF\s+([^\s,]+)", "the units")
    count_line, sampling = sheet.find(
        rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*({NUMBER})"
    ) or sheet.require(rf"^\s*(\d+)[\s,]+({NUMBER})\s+NPTS", "NPTS and DT")
    count, step_s = int(sampling[1]), float(sampling[2])
    if step_s == 0:
        raise sheet.error(count_line, "DT is 0")
    # "Event, date, station, component"; old files add the owner in brackets.
    title = re.sub(r"\([^()]*\)?\s*$", "", sheet.lines[max(unit_line - 1, 0)][:500]).strip(" ,")
    station, _, component = title.rpartition(",")
    label = (component.split() or ["?"])[0]
    return [
        Channel(
            file=sheet.file,
            label=label,
            direction=direction_named(label),
            rate_hz=1 / step_s,
            # The last row may be filled up with zeros.
            samples=sheet.free_numbers(count_line + 1, count)[:count],
            scale_m_s2=stated_unit_m_s2(unit[1], sheet.file),
            station=" ".join(station.split()),
        )
    ]
