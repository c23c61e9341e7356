"""The FEMA P-58 components that ship with Swaycast; data/README.md credits them."""

import json
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Any

from swaycast.models.errors import InputError
from swaycast.models.risk.component import Demand, UnitLoss

# P-58 puts 1.2 times the larger direction's demand on a component that has no direction.
_NON_DIRECTIONAL = 1.2


@dataclass(frozen=True)
class Entry:
    demand: Demand
    overhead: bool
    medians: tuple[float, ...]
    """Of the larger direction's demand. Empty where FEMA leaves them to the user."""
    dispersions: tuple[float, ...]
    cost: UnitLoss | None
    worker_days: UnitLoss | None


def look_up(identifier: str) -> Entry:
    """By FEMA's spelling, C1011.001a, or SimCenter's, C.10.11.001a."""
    table = _table()
    keys = {key.replace(".", "").lower(): key for key in table}
    key = keys.get(identifier.strip().replace(".", "").lower())
    if key is None:
        close = get_close_matches(identifier, table, 3)
        raise InputError(
            f"{identifier!r} is not a P-58 component driven by drift or floor acceleration",
            f"Close ones are {', '.join(close)}." if close else "Write it as C1011.001a.",
        )
    row = table[key]
    factor = 1.0 if row["directional"] else _NON_DIRECTIONAL
    return Entry(
        row["demand"],
        row["overhead"],
        tuple(median / factor for median in row["medians"]),
        tuple(row["dispersions"]),
        _unit_loss(row["cost"]),
        _unit_loss(row["worker_days"]),
    )


def _unit_loss(row: dict[str, list[float]] | None) -> UnitLoss | None:
    return UnitLoss(**{key: tuple(values) for key, values in row.items()}) if row else None


@cache
def _table() -> dict[str, Any]:
    return dict(json.loads((files("swaycast.models.risk") / "data/p58.json").read_bytes()))
