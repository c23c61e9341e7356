"""Telling a record's format by its content."""

from dataclasses import replace
from pathlib import Path

from swaycast.agent.files.text import decode_text
from swaycast.agent.records.channel import Channel
from swaycast.agent.records.formats import columns
from swaycast.agent.records.miniseed import OWN_CODES, decode_traces, is_miniseed
from swaycast.agent.records.segments import join_traces
from swaycast.models.errors import InputError


def decode_channels(content: bytes, path: Path, file: str, rate_hz: float | None) -> list[Channel]:
    if is_miniseed(content):
        own = ".".join(OWN_CODES)
        return [
            replace(channel, scale_m_s2=1.0) if channel.label.startswith(own) else channel
            for channel in join_traces(decode_traces(content, file), file)
        ]
    channels = columns.read(decode_text(content, file, fallback="latin-1"), file, rate_hz)
    if channels is None:
        raise InputError("the format is not known", "Give miniSEED or CSV.", file)
    return channels
