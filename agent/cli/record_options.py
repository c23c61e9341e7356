"""The options of every command that reads record files."""

from pathlib import Path
from typing import Annotated

import typer

UnitsOption = Annotated[
    str | None,
    typer.Option("--units", help="Units of files that state none: m/s2, cm/s2, gal, g, mg…"),
]
GainOption = Annotated[
    float | None,
    typer.Option("--gain", help="m/s² per count (or --units per count), for files of counts."),
]
StationXmlOption = Annotated[
    Path | None,
    typer.Option("--stationxml", help="Sensitivities, unless the file lies beside the records."),
]
RateOption = Annotated[
    float | None,
    typer.Option("--rate", help="Samples a second, for plain columns without times."),
]
