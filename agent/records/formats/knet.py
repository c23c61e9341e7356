"""NIED's K-NET and KiK-net ASCII."""

from datetime import timedelta

from swaycast.agent.records.channel import Channel, direction_named
from swaycast.agent.records.formats.sheet import NUMBER, Sheet, time_in
from swaycast.agent.records.units import stated_unit_m_s2

SIGNATURE = r"(?s)\A\s*Origin Time.*\nStation Code"

JAPAN_HOURS_AHEAD = 9
_LOGGER_DELAY = timedelta(seconds=15)
"""The header's Record Time is this much later than the first sample."""

# KiK-net numbers its channels: 1 to 3 down the borehole, 4 to 6 at the surface.
_KIK_NET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}


def read(sheet: Sheet) -> list[Channel]:
    rate_hz = sheet.positive(rf"^Sampling Freq\S*\s+({NUMBER})", "the rate")
    duration_s = sheet.positive(rf"^Duration Time\S*\s+({NUMBER})", "the duration")
    line, scale = sheet.require(rf"^Scale Factor\s+({NUMBER})\((.+)\)/({NUMBER})", "the scale")
    if float(scale[1]) * float(scale[3]) == 0:
        raise sheet.error(line, "the scale factor holds a 0")
    written = sheet.require(r"^Dir\.\s+(\S+)", "the direction")[1][1]
    label = _KIK_NET.get(written, written.replace("-", ""))
    recorded = time_in(sheet.field(r"^Record Time(.*)"), JAPAN_HOURS_AHEAD)
    memo_line, _ = sheet.require(r"^Memo", "its last line, Memo")
    return [
        Channel(
            file=sheet.file,
            label=label,
            direction=direction_named(label[:2]),
            rate_hz=rate_hz,
            # The duration is in whole seconds.
            samples=sheet.free_numbers(memo_line + 1, (duration_s - 1) * rate_hz),
            scale_m_s2=float(scale[1]) / float(scale[3]) * stated_unit_m_s2(scale[2], sheet.file),
            start_time=recorded and recorded - _LOGGER_DELAY,
            station=sheet.field(r"^Station Code(.*)"),
            sensor=label[2:],
        )
    ]
