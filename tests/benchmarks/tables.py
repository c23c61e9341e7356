"""The tables of docs/performance.md. Each is a list of rows, of which the first is its heading."""

from functools import cache

import numpy as np

from benchmarks import crossing, footprint, latency, pace, peers
from support import release
from support.assembly import HOT_LOOPS, VECTOR_MULTIPLY, generated_code
from support.crossings import crossing_delays
from support.engine import ridgecrest
from swaycast.hil.bench import steadiness, timing

ROUNDS = 5

_idle = cache(footprint.measure)


@cache
def _delays():
    """With scipy's time just before and after: a shared host's speed keeps changing."""
    before_ms, delays_ms = peers.against_scipy().peer_ms, latency.measure()
    return delays_ms, (before_ms + peers.against_scipy().peer_ms) / 2


def _paced_ratio():
    return np.median([np.divide(*pace.measure()) for _ in range(ROUNDS)])


@cache
def _rounds():
    """scipy and the engine take turns, so that a change in the machine's speed touches both."""
    one, many = timing.ten_storeys(), timing.ten_storeys(alarms=32)
    return [
        (peers.against_scipy().peer_ms, timing.hop_times(*one)[0], timing.hop_times(*many)[0])
        for _ in range(ROUNDS)
    ]


def _median_ms(kind, column=1):
    return np.median([np.median(each[column][kind]) for each in _rounds()])


def targets():
    scipy_ms = np.median([each[0] for each in _rounds()])
    replayed = np.median([timing.ms_per_forecast(hops) / peer_ms for peer_ms, hops, _ in _rounds()])
    delays_ms, peer_ms = _delays()
    p99, crossing_s = delays_ms["p99_ms"] / peer_ms, np.median(crossing_delays(ridgecrest())[0])
    rows = [
        ("Engine time in an earthquake, for each forecast, over scipy's time", replayed, 0.3),
        ("The same at the sensor's pace, with the caches going cold", _paced_ratio(), 0.3),
        ("Serial port to subscriber, 99th percentile, over scipy's time", p99, 0.7),
        ("From a true crossing to its `measured` alarm, median (s)", crossing_s, crossing.TARGET_S),
        ("Idle memory (MB)", _idle()["resident_mb"], 180),
    ]
    if release.MODEL.is_file():
        name = "Medians against the first release's, for the quantity that moves most (% RMS)"
        rows.append((name, release.median_shifts_percent().max(), release.TARGET_PERCENT))
    return [
        ("", "Measured", "Target", ""),
        *(
            (name, f"{value:.3g}", target, "met" if value <= target else "**missed**")
            for name, value, target in rows
        ),
        ("scipy's time (ms)", f"{scipy_ms:.3g}", "", ""),
    ]


def hops():
    return [
        ("One hop of 0.1 s", "ms with 1 alarm", "ms with 32"),
        *(
            (name, f"{_median_ms(kind):.2f}", f"{_median_ms(kind, 2):.2f}")
            for name, kind in (
                ("Quiet", "quiet"),
                ("In an earthquake, between forecasts", "shaking"),
                ("With a forecast", "forecast"),
            )
        ),
    ]


def delays():
    found, _ = _delays()
    names = {
        "median_ms": f"Median of {found['forecasts']} forecasts",
        "p99_ms": "99th percentile",
        "very_first_forecast_ms": "The very first forecast after a start",
        "later_first_forecasts_ms": "The first forecast of later earthquakes",
    }
    return [("", "ms"), *((name, f"{found[key]:.1f}") for key, name in names.items())]


def idle():
    found = _idle()
    return [
        ("", ""),
        ("Processor", f"{found['idle_cpu_percent']:.1f} % of a core"),
        ("Resident memory", f"{found['resident_mb']:.0f} MB"),
        ("Of that, not backed by files", f"{found['anonymous_mb']:.0f} MB"),
        ("Resident memory at its peak, while starting", f"{found['peak_resident_mb']:.0f} MB"),
        ("Ready, with the kernels compiled before", f"{found['ready_s']:.1f} s"),
    ]


def against_peers():
    rows = [("Work", "Swaycast (ms)", "Peer", "Peer (ms)", "Times faster", "Answers differ by")]
    for row in peers.measure():
        ratio = row.peer_ms / row.ours_ms
        faster = f"{ratio:,.0f}" + (f" (**missed** {row.target:,})" if ratio < row.target else "")
        times = f"{row.ours_ms:.2g}", row.peer, f"{row.peer_ms:,.2f}"
        rows.append((row.work, *times, faster, f"{row.difference:.1g}"))
    return rows


def growth():
    sizes = {"motions": "100 motions", "storeys": "10 storeys", "length": "60 s"}
    cells = {name: [] for name in sizes}
    for row in timing.growth():
        cells[row["ten_times"]].append("× {time:.1f}, × {memory:.1f}".format(**row))
    return [
        ("Ten times the", "Linear building: time, memory", "Yielding building: time, memory"),
        *((size, *cells[name]) for name, size in sizes.items()),
    ]


def redrawing():
    shift = f"{100 * steadiness.redraw(100)[0]:.1f} %"
    return [("", "RMS"), ("Redrawing the 100 motions moves the median roof displacement", shift)]


def vectors():
    counts = (len(VECTOR_MULTIPLY.findall(generated_code(kernel)[1])) for kernel in HOT_LOOPS)
    names = (f"`{kernel.__name__}`" for kernel in HOT_LOOPS)
    return [("Kernel", "Vector multiplications"), *zip(names, counts, strict=True)]


TABLES = {
    table.__name__: table
    for table in (targets, hops, delays, idle, against_peers, growth, redrawing, vectors)
}
