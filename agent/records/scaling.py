"""Finding the scale of channels whose file states none. It is never guessed."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from swaycast.agent.records.channel import Channel
from swaycast.agent.records.index import GainIndex
from swaycast.agent.records.limits import LARGEST_PEAK_M_S2
from swaycast.agent.records.stationxml import Epoch, is_stationxml, read_epochs
from swaycast.agent.records.units import UNIT_NAMES, unit_m_s2
from swaycast.models.errors import InputError


class Scaler:
    """Applies the user's options and the files beside a record, each of which it reads once."""

    def __init__(self, units: str | None, gain: float | None, stationxml: Path | None) -> None:
        self._unit_m_s2 = None if units is None else unit_m_s2(units)
        if units is not None and self._unit_m_s2 is None:
            cure = f"Give one of {UNIT_NAMES}; for counts, give --gain."
            raise InputError(f"{units!r} is no unit of acceleration", cure, place="--units")
        if gain is not None and not (math.isfinite(gain) and gain > 0):
            raise InputError(f"{gain} is no gain", "Give m/s² per count, above 0.", place="--gain")
        if gain is not None and stationxml is not None:
            raise InputError("--gain and --stationxml both give the scale", "Keep one.")
        self._gain = gain
        self._stationxml = stationxml
        self._given_epochs = read_epochs(stationxml) if stationxml else []
        self._epochs_by_folder: dict[Path, list[Epoch]] = {}
        self._index = GainIndex()

    def scale(self, channel: Channel, path: Path) -> Channel:
        if channel.scale_m_s2 is None:
            channel = self._find_scale(channel, path)
        if not (peak := channel.peak_m_s2) <= LARGEST_PEAK_M_S2:
            raise InputError(
                f"the peak would be {peak:.3g} m/s², over the limit of {LARGEST_PEAK_M_S2:g}",
                "Check the units. For counts, --gain is in m/s² per count, such as 2.6e-6.",
                channel.file,
                channel.label,
            )
        return channel

    def _find_scale(self, channel: Channel, path: Path) -> Channel:
        if self._gain is not None:
            return replace(channel, scale_m_s2=self._gain * (self._unit_m_s2 or 1.0))
        if described := _describe(channel, self._given_epochs):
            return described
        # Fractions beside a StationXML file have often been converted already.
        is_counts = np.array_equal(channel.samples, np.rint(channel.samples), equal_nan=True)
        if is_counts and self._stationxml is None:
            if described := _describe(channel, self._epochs_beside(path)):
                return described
            if gain := self._index.gain_m_s2(path, channel.label):
                return replace(channel, scale_m_s2=gain)
        if self._unit_m_s2 is not None:
            return replace(channel, scale_m_s2=self._unit_m_s2)
        cause = "the file does not state its units"
        if self._stationxml is not None:
            cause += f", and {self._stationxml} does not describe this channel at that time"
        cure = f"Give --units ({UNIT_NAMES}) or, for counts, --gain or --stationxml."
        raise InputError(cause, cure, channel.file, channel.label)

    def _epochs_beside(self, path: Path) -> list[Epoch]:
        folder = path.absolute().parent
        if folder not in self._epochs_by_folder:
            # ObsPy's mass downloader keeps stations/ beside waveforms/.
            found = [*folder.glob("*.[xX][mM][lL]"), *folder.parent.glob("stations/*.xml")]
            self._epochs_by_folder[folder] = [
                epoch for xml in sorted(found) if is_stationxml(xml) for epoch in read_epochs(xml)
            ]
        return self._epochs_by_folder[folder]


def _describe(channel: Channel, epochs: list[Epoch]) -> Channel | None:
    covering = [epoch for epoch in epochs if epoch.covers(channel)]
    stating = [epoch for epoch in covering if epoch.counts_per_unit] or covering
    for other in stating[1:]:
        if not math.isclose(
            other.counts_per_unit or 0, stating[0].counts_per_unit or 0, rel_tol=1e-3
        ):
            cause = f"{stating[0].path} and {other.path} give different sensitivities"
            cure = "Choose with --stationxml or --gain."
            raise InputError(cause, cure, channel.file, channel.label)
    return stating[0].describe(channel) if stating else None
