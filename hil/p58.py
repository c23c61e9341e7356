"""Rebuild models/risk/data/p58.json: `python -m swaycast.hil.p58 SIMCENTER_DLML_WHEEL`."""

import csv
import io
import json
import sys
import zipfile
from math import exp
from typing import Any

import numpy as np

FOLDER = "dlml/data/seismic/building/component/FEMA P-58 2nd Edition/"
DEMANDS = {
    "Peak Interstory Drift Ratio": "drift_ratio",
    "Peak Floor Acceleration": "floor_acceleration_g",
}
Row = dict[str, str]


def _rows(wheel: zipfile.ZipFile, name: str) -> dict[str, Row]:
    text = wheel.read(FOLDER + name).decode()
    return {row["ID"]: row for row in csv.DictReader(io.StringIO(text))}


def _numbers(text: str, separator: str) -> list[float]:
    return [float(part) for part in text.split(separator)]


def _repair(row: Row | None, shares: list[list[float]]) -> dict[str, Any] | None:
    """Mean unit repair of each limit state, for few and for many damaged units."""
    if row is None or row["Incomplete"] == "1":
        return None
    means, quantities, state = [], [1.0, 2.0], 0
    for weights in shares:
        mean = np.zeros(2)
        for weight in weights:
            state += 1
            values, _, limits = row[f"DS{state}-Theta_0"].partition("|")
            quantities = _numbers(limits, ",") if limits else quantities
            is_skewed = row[f"DS{state}-Family"] == "lognormal"
            to_mean = exp(float(row[f"DS{state}-Theta_1"]) ** 2 / 2) if is_skewed else 1
            mean += weight * to_mean * np.array(_numbers(values or "0", ","))
        means.append([float(f"{value:.4g}") for value in mean])
    few, many = zip(*means, strict=True)
    return {"few": few, "many": many, "quantities": quantities}


def _entry(row: Row, repairs: dict[str, Row]) -> dict[str, Any]:
    states = [f"LS{n}" for n in range(1, 5) if row[f"LS{n}-Family"]]
    shares = [_numbers(row[f"{state}-DamageStateWeights"] or "1", "|") for state in states]
    given = [] if row["Incomplete"] == "1" else states
    cost = repairs.get(f"{row['ID']}-Cost")
    return {
        "unit": cost["Quantity-Unit"] if cost else "1 EA",
        "demand": DEMANDS[row["Demand-Type"]],
        "overhead": row["Demand-Offset"] == "1",
        "directional": row["Demand-Directional"] == "1",
        "medians": [float(row[f"{state}-Theta_0"]) for state in given],
        "dispersions": [float(row[f"{state}-Theta_1"]) for state in given],
        "cost": _repair(cost, shares),
        "worker_days": _repair(repairs.get(f"{row['ID']}-Time"), shares),
    }


def main(path: str) -> None:
    with zipfile.ZipFile(path) as wheel:
        repairs = _rows(wheel, "consequence_repair.csv")
        fragilities = _rows(wheel, "fragility.csv")
    lines = []
    for name, row in fragilities.items():
        if row["Demand-Type"] in DEMANDS:
            entry = json.dumps(_entry(row, repairs), separators=(",", ":"))
            lines.append(f'"{name.replace(".", "", 2)}":{entry}')
    print("{\n" + ",\n".join(lines) + "\n}")


if __name__ == "__main__":
    main(sys.argv[1])
