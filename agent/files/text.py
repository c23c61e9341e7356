"""Decoding text files."""

from pathlib import Path


def read_text(path: Path) -> str:
    """The file's text, with line ends as `\\n`."""
    return path.read_text(encoding="utf-8-sig")
