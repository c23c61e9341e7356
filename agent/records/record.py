"""A recorded accelerogram, whatever file it came from."""

from dataclasses import dataclass
from datetime import datetime

from swaycast.kernels.arrays import Floats


@dataclass(frozen=True)
class Record:
    name: str
    """The path as given; for grouped files, that of the first."""
    rate_hz: float
    acceleration_m_s2: Floats
    """A row for each sample; columns z, n, e. An absent component is zero, a gap is NaN."""
    start_time: datetime | None = None
    components: str = "zne"
    """The components that the files held."""
