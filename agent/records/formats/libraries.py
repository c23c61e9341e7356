"""Every other format, through ObsPy and gmprocess where they are installed."""

import glob
import logging
import warnings
from dataclasses import replace
from datetime import UTC
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from swaycast.agent.records.channel import DOWN, UP, Channel, at_azimuth
from swaycast.agent.records.segments import Trace, join_traces
from swaycast.agent.records.units import unit_m_s2
from swaycast.models.errors import InputError

# Reading a pickle runs its code, and the other two name further files to open.
_UNSAFE_FORMATS = ("PICKLE", "CSS", "NNSA_KB_CORE")
_SAC_QUANTITIES = {6: "displacement", 7: "velocity"}
_SAC_ACCELERATION = 8


def has_obspy() -> bool:
    return find_spec("obspy") is not None


def read(path: Path, file: str) -> list[Channel] | None:
    """The channels, or None if no installed library knows the format."""
    if not (has_obspy() and path.is_file()):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return _read_with_obspy(path, file) or _read_with_gmprocess(path, file)


def _read_with_obspy(path: Path, file: str) -> list[Channel] | None:
    import obspy
    from obspy.core.util.base import ENTRY_POINTS

    plugins = entry_points(name="isFormat")
    for name in ENTRY_POINTS["waveform"]:
        (plugin, *_) = plugins.select(group=f"obspy.plugin.waveform.{name}")
        if name in _UNSAFE_FORMATS or not _recognises(plugin.load(), path):
            continue
        try:
            stream = obspy.read(glob.escape(str(path.absolute())), name, check_compression=False)
        except Exception as error:  # ObsPy's readers raise anything, down to bare Exception.
            cause = f"ObsPy cannot read it as {name} ({' '.join(str(error).split())[:160]})"
            raise InputError(cause, "Copy or download the file again.", file) from None
        channels = join_traces(map(_raw_trace, stream), file)
        if channels and "sac" in stream[0].stats:
            return [_with_sac_header(channels[0], stream[0].stats.sac)]
        return channels
    return None


def _recognises(is_format: Any, path: Path) -> bool:
    try:
        return bool(is_format(str(path)))
    except Exception:
        return False


def _raw_trace(trace: Any) -> Trace:
    stats = trace.stats
    codes = stats.network, stats.station, stats.location.strip("-"), stats.channel
    start_time = stats.starttime.datetime.replace(tzinfo=UTC)
    return Trace(*codes, start_time, stats.sampling_rate, np.array(trace.data, dtype=np.float64))


def _with_sac_header(channel: Channel, header: Any) -> Channel:
    code = channel.label.rpartition(".")[2]
    if (quantity := _SAC_QUANTITIES.get(header.get("idep"))) and code[1:2] != "N":
        cause = f"the SAC header says that the samples are {quantity}"
        raise InputError(cause, "Give an acceleration record, or correct IDEP.", channel.file)
    # SAC's unit is nm/s², but files in m/s² or gal carry the same mark. Those stay far smaller.
    if header.get("idep") == _SAC_ACCELERATION and np.ptp(channel.samples) > 1e4:
        channel = replace(channel, scale_m_s2=1e-9)
    if code.endswith(("Z", "N", "E")):
        return channel
    if header.get("cmpinc") in (0, 180):
        return replace(channel, direction=DOWN if header["cmpinc"] else UP)
    if "cmpaz" in header:
        return replace(channel, direction=at_azimuth(float(header["cmpaz"])))
    return channel


def _read_with_gmprocess(path: Path, file: str) -> list[Channel] | None:
    if find_spec("gmprocess") is None:
        return None
    from gmprocess.io.read import read_data

    logging.disable(logging.WARNING)
    try:
        # Without a format it would offer the file to all of ObsPy's readers, pickle included.
        name = _gmprocess_format(path)
        streams = read_data(path, read_format=name) if name else []
    except Exception as error:
        cause = f"gmprocess cannot read it ({' '.join(str(error).split())[:160]})"
        raise InputError(cause, "Copy or download the file again.", file) from None
    finally:
        logging.disable(logging.NOTSET)
    return [_from_gmprocess(trace, file) for stream in streams for trace in stream] or None


def _gmprocess_format(path: Path) -> str | None:
    import gmprocess.io

    for core in sorted(Path(gmprocess.io.__file__).parent.glob("*/core.py")):
        name = core.parent.name
        if name not in ("obspy", "asdf"):
            module = import_module(f"gmprocess.io.{name}.core")
            if _recognises(getattr(module, f"is_{name}", None), path):
                return name
    return None


def _from_gmprocess(trace: Any, file: str) -> Channel:
    (channel,) = join_traces([_raw_trace(trace)], file)
    standard = trace.stats.standard
    if standard.units_type != "acc":
        raise InputError("the record is not acceleration", "Give the acceleration record.", file)
    if channel.direction.component != "z" and np.isfinite(standard.horizontal_orientation):
        channel = replace(channel, direction=at_azimuth(float(standard.horizontal_orientation)))
    return replace(channel, scale_m_s2=unit_m_s2(standard.units))
