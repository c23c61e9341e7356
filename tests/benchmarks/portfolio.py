"""The time of a live decision for a town, against its number of buildings."""

import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from support.fleet_reports import TOWN, stations_around
from support.towns import EXAMPLES, inventory_csv
from swaycast.agent.decisions.loading import load_asset
from swaycast.agent.region.setup import build_region
from swaycast.models.value.information import spread_evenly_km

SIZES = (1_000, 4_810, 20_000, 100_000)
STATIONS = 20
ROUNDS = 100


def decision_times_ms(buildings, folder):
    """From a forecast's bytes to the action's: parsing, locating, losses, TOPSIS and encoding."""
    inventory = Path(folder, "buildings.csv")
    inventory.write_text(inventory_csv(buildings, scale=(buildings / 4810) ** 0.5))
    path = EXAMPLES / "town.toml"
    region = build_region(load_asset(path, [f"inventory={inventory}"]), path)
    origin_time = datetime.now(UTC)
    stations = stations_around(TOWN.moved(0, 40), origin_time, spread_evenly_km(STATIONS, 25))
    for station in stations:
        for published in (station.status(), station.forecast(6.5)):
            region.hear(*published, origin_time + timedelta(seconds=6))
    times_ms = []
    for step in range(ROUNDS):
        now = origin_time + timedelta(seconds=6 + step / 4)
        published = stations[step % STATIONS].forecast(6.5 + step / 200, window_s=1 + step / 4)
        start = time.perf_counter()
        region.hear(*published, now)
        payloads = [message.model_dump_json() for message in region.update(now)]
        times_ms.append(1000 * (time.perf_counter() - start))
        assert '"action":"alarm"' in payloads[0]
    return times_ms


def main():
    print(f"A live decision from {STATIONS} stations, in ms")
    print(f"{'buildings':>10} {'median':>8} {'p95':>8}")
    with tempfile.TemporaryDirectory() as folder:
        for buildings in SIZES:
            median, p95 = np.percentile(decision_times_ms(buildings, folder), [50, 95])
            print(f"{buildings:>10,} {median:>8.1f} {p95:>8.1f}")


if __name__ == "__main__":
    main()
