"""One channel of a file, before channels are grouped into records."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats


class Direction(NamedTuple):
    component: str | None = None
    """z, n or e: the nearest axis."""
    sign: int = 1
    """-1 for a channel that points down, south or west."""
    azimuth_deg: float | None = None


@dataclass(frozen=True)
class Channel:
    file: str
    """The path as given."""
    label: str
    """The file's name for the channel."""
    direction: Direction
    rate_hz: float
    samples: Floats
    """As the file holds them; a gap is NaN."""
    scale_m_s2: float | None
    """The acceleration of a sample of 1, if known."""
    start_time: datetime | None = None
    station: str = ""
    """With `sensor`, what the channels of one record share. Empty if the file does not say."""
    sensor: str = ""
    """Tells apart the instruments of one station."""
    tags: tuple[str, ...] = ()
    """Words besides `label` that choose this channel in FILE#WORD."""

    @property
    def acceleration_m_s2(self) -> Floats:
        assert self.scale_m_s2 is not None
        return self.samples * (self.direction.sign * self.scale_m_s2)

    @property
    def peak_m_s2(self) -> float:
        """After removing the mean."""
        acceleration = self.acceleration_m_s2
        return float(np.nanmax(np.abs(acceleration - np.nanmean(acceleration))))


def at_azimuth(azimuth_deg: float) -> Direction:
    quarter = int((azimuth_deg + 45) // 90) % 4
    return Direction("ne"[quarter % 2], 1 if quarter < 2 else -1, azimuth_deg % 360)


NO_DIRECTION = Direction()
UP = Direction("z")
DOWN = Direction("z", -1)

_WORDS = {
    word: direction
    for words, direction in (
        ("z v u up ud vert vertical ver vrt updown", UP),
        ("d dn dwn down", DOWN),
        ("n ns north northsouth nor", at_azimuth(0)),
        ("e ew east eastwest eas", at_azimuth(90)),
        ("s south", at_azimuth(180)),
        ("w we west", at_azimuth(270)),
        # Horizontals of unknown bearing take the two axes in their usual order.
        ("1 h1 y l ln long lon longitudinal fn", Direction("n")),
        ("2 h2 x t tr tran trans tra transverse fp", Direction("e")),
    )
    for word in words.split()
}


def direction_named(name: str) -> Direction:
    """The direction in a word such as `UP`, `N-S`, `270`, `S16W` or `HNE`."""
    word = re.sub(r"[\s_-]|deg(rees?)?", "", name.lower())
    if word in _WORDS:
        return _WORDS[word]
    if re.fullmatch(r"\d{1,3}(\.\d*)?", word) and float(word) <= 360:
        return at_azimuth(float(word))
    if bearing := re.fullmatch(r"([ns])(\d{1,3})([ew])", word):
        turn = int(bearing[2]) * (1 if bearing[1] + bearing[3] in ("ne", "sw") else -1)
        return at_azimuth(turn + (180 if bearing[1] == "s" else 0))
    if re.fullmatch(r"[bcdefhs][nlgh][zunexy12]", word):
        return _WORDS[word[2]]
    return Direction()
