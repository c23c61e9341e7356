"""What the agencies' text formats share: numbered lines, header fields and blocks of numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from swaycast.agent.records.limits import check_length
from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
LONGEST_HEADER_LINES = 150
TOLERATED_SHORTFALL = 10
"""Agencies' counts of samples are sometimes a row out. Fewer than that is a cut file."""

_REPAIR = "Download the file again, and do not edit it."


@dataclass(frozen=True)
class Sheet:
    """Lines of a file. Indices count from the first of them; messages count from the file's."""

    file: str
    lines: list[str]
    first_line: int = 1

    def error(self, index: int, cause: str, cure: str = _REPAIR) -> InputError:
        return InputError(cause, cure, self.file, f"line {self.first_line + index}")

    def find(self, pattern: str) -> tuple[int, re.Match[str]] | None:
        """The first header line that matches, whatever the case."""
        for index, line in enumerate(self.lines[:LONGEST_HEADER_LINES]):
            if match := re.search(pattern, line[:500], re.IGNORECASE):
                return index, match
        return None

    def require(self, pattern: str, what: str) -> tuple[int, re.Match[str]]:
        if found := self.find(pattern):
            return found
        raise self.error(0, f"the header that starts here does not give {what}")

    def field(self, pattern: str) -> str:
        """The pattern's first group, or nothing."""
        found = self.find(pattern)
        return found[1][1].strip() if found else ""

    def positive(self, pattern: str, what: str) -> float:
        index, match = self.require(pattern, what)
        if not 0 < (number := float(match[1])) < np.inf:
            raise self.error(index, f"{what} is {match[1]}")
        return number

    def cut_at(self, starts: list[int]) -> Iterator["Sheet"]:
        for start, end in pairwise([*starts, len(self.lines)]):
            if any(line.strip() for line in self.lines[start:end]):
                yield Sheet(self.file, self.lines[start:end], self.first_line + start)

    def free_numbers(self, start: int, stated_count: float) -> Floats:
        """All numbers from line `start` on. A minus sign may stand in for the blank between two."""
        check_length(stated_count, self.file)
        rows = [re.sub(r"(?<=[\d.])-", " -", line).split() for line in self.lines[start:]]
        return self._whole(self._convert(start, rows), stated_count)

    def fixed_numbers(self, start: int, count: int, per_line: int, width: int) -> Floats:
        """`count` numbers in Fortran fields, which may touch."""
        check_length(count, self.file)
        rows = []
        for line in self.lines[start : start + rows_for(count, per_line)]:
            if line.lstrip().lower().startswith(("/&", "end")):
                break
            line = line[: per_line * width].rstrip()
            rows.append([line[at : at + width] for at in range(0, len(line), width)])
        return self._whole(self._convert(start, rows)[:count], count)

    def header_numbers(self, start: int, count: int, per_line: int, width: int) -> Floats:
        numbers = self.fixed_numbers(start, count, per_line, width)
        if (found := np.isfinite(numbers).sum()) < count:
            raise self.error(start, f"the header has {found} of its {count} numbers")
        return numbers

    def _convert(self, start: int, rows: list[list[str]]) -> Floats:
        numbers: list[float] = []
        for index, cells in enumerate(rows, start):
            try:
                numbers.extend(map(float, cells))
            except ValueError:
                cause = f"{self.lines[index].strip()[:80]!r} is not a row of numbers"
                raise self.error(index, cause) from None
        return np.array(numbers)

    def _whole(self, numbers: Floats, stated_count: float) -> Floats:
        if len(numbers) < stated_count - TOLERATED_SHORTFALL:
            cause = f"the samples end after {len(numbers)} of the {stated_count:.0f} in the header"
            raise self.error(len(self.lines) - 1, cause)
        return numbers


def rows_for(count: int, per_line: int) -> int:
    return -(-count // max(per_line, 1))


def utc_time(*parts: float | str, hours_ahead: float = 0) -> datetime | None:
    """From year, month, day, hour, minute and second. Old records often have no valid time."""
    try:
        year, month, day, hour, minute, second = map(float, parts)
        midnight = datetime(int(year), int(month), int(day), tzinfo=UTC)
        time = midnight + timedelta(hours=hour - hours_ahead, minutes=minute, seconds=second)
    except (ValueError, OverflowError):
        return None
    return time if min(hour, minute, second) >= 0 else None


def time_in(text: str, hours_ahead: float = 0) -> datetime | None:
    """From a date, year first or last, and a time of day, with or without separators."""
    compact = re.match(r"(\d{4})(\d\d)(\d\d)\D(\d\d)(\d\d)([\d.]+)", text)
    parts = list(compact.groups()) if compact else re.findall(r"\d+", text)[:7]
    if len(parts) == 7:
        parts[5:] = [".".join(parts[5:])]
    if len(parts) == 6 and len(parts[2]) == 4:
        parts[:3] = parts[2::-1]
    return utc_time(*parts, hours_ahead=hours_ahead)
