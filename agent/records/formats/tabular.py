"""Three agencies' formats that are plain columns under a header: JMA, CWA and AFAD."""

from dataclasses import replace

from swaycast.agent.records.channel import Channel, direction_named
from swaycast.agent.records.formats import columns
from swaycast.agent.records.formats.knet import JAPAN_HOURS_AHEAD
from swaycast.agent.records.formats.sheet import NUMBER, TOLERATED_SHORTFALL, Sheet, time_in
from swaycast.agent.records.units import stated_unit_m_s2

JMA_SIGNATURE = r"(?s)\A\W*SITE CODE\s*=.*SAMPLING RATE\s*="
CWA_SIGNATURE = r"(?s)#StationCode:.*#DataSequence:"
AFAD_SIGNATURE = r"\A\s*STRONG GROUND MOTION RECORDS OF TURK"


def read_jma(sheet: Sheet) -> list[Channel]:
    start_time = time_in(sheet.field(r"INITIAL TIME\s*=(.*)"), JAPAN_HOURS_AHEAD)
    return [replace(channel, start_time=start_time) for channel in _columns(sheet)]


def read_afad(sheet: Sheet) -> list[Channel]:
    count = sheet.positive(r"^NUMBER OF DATA\s*:\s*(\d+)", "the number of samples")
    unit = sheet.require(r"PGA VALUES\s*\((.+?)\)", "the units")[1][1]
    start_time = time_in(sheet.field(r"^RECORD TIME\s*:(.*)"))
    channels = _columns(sheet)
    if (found := len(channels[0].samples)) < count - TOLERATED_SHORTFALL:
        cause = f"the samples end after {found} of the {count:.0f} in the header"
        raise sheet.error(len(sheet.lines) - 1, cause)
    scale_m_s2 = stated_unit_m_s2(unit, sheet.file)
    return [replace(each, scale_m_s2=scale_m_s2, start_time=start_time) for each in channels]


def read_cwa(sheet: Sheet) -> list[Channel]:
    rate_hz = sheet.positive(rf"^#SampleRate\S*:\s*({NUMBER})", "the rate")
    unit = sheet.require(r"^#AmplitudeUnit:\s*(\S+)", "the units")[1][1]
    scale_m_s2 = stated_unit_m_s2(unit, sheet.file)
    sequence = sheet.field(r"^#DataSequence:\s*Time(.*)").replace(";", " ").split()
    start, _ = sheet.require(r"^\s*[\d.]", "any samples")
    numbers = sheet.free_numbers(start, 0)
    if len(numbers) % (len(sequence) + 1):
        raise sheet.error(start, f"not every row from here on has {len(sequence) + 1} numbers")
    hours_ahead = float(sheet.field(r"^#StartTime\(GMT([+-]\d+)") or 0)
    start_time = time_in(sheet.field(r"^#StartTime[^:]*:(.*)"), hours_ahead)
    return [
        Channel(
            file=sheet.file,
            label=name,
            direction=direction_named(name.partition("(")[0]),
            rate_hz=rate_hz,
            samples=-samples if name.endswith("(-)") else samples,
            scale_m_s2=scale_m_s2,
            start_time=start_time,
        )
        for name, samples in zip(
            sequence, numbers.reshape(-1, len(sequence) + 1).T[1:], strict=True
        )
    ]


def _columns(sheet: Sheet) -> list[Channel]:
    if channels := columns.read("\n".join(sheet.lines), sheet.file, None):
        return channels
    raise sheet.error(len(sheet.lines) - 1, "no samples follow the header")
