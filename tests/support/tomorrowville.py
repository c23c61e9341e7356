"""Tomorrowville as an asset file. `python -m support.tomorrowville FOLDER` writes one."""

import csv
import sys
from collections import Counter
from pathlib import Path

from support.shared import DATA

SETTINGS = """kind = "portfolio"
name = "Tomorrowville"
inventory = "buildings.csv"
ground = { vs30_m_s = 500, convert_distance = false }
criteria = { downtime_days = { floor = 0 }, casualties = { floor = 0 } }

[weight_sets]
"0.25" = { downtime_days = 0.75, casualties = 0.25 }
"0.5" = { downtime_days = 0.5, casualties = 0.5 }
"0.75" = { downtime_days = 0.25, casualties = 0.75 }
"""


def _rows(name):
    return list(csv.DictReader((DATA / "risk" / name).read_text().splitlines()))


def _structure(typology):
    """Liu and Cremen, Section 3.2.2."""
    if typology.startswith("RCi"):
        return "C3M" if typology.endswith("MR") else "C3L"
    return "RM2L" if typology.startswith("BrC") else "URML"


def _occupancy(building):
    """Section 3.2.1. The codes of special facilities are undocumented, so theirs are a guess."""
    return (
        {"1": "COM6", "2": "EDU1"}.get(building["special_facility"])
        or {"agriculture": "AGR1", "historicalPreservation": "REL1"}.get(building["zone_type"])
        or {"Com": "COM4", "Ind": "IND2"}.get(building["use"])
        or ("RES3A" if float(building["storeys"] or 1) > 1 else "RES1")
    )


def write_tomorrowville(folder):
    """The source has no occupants, so each zone's residents are shared by floor area."""
    buildings = _rows("tv0_buildings.csv")
    residents = {zone["zone_id"]: float(zone["population"]) for zone in _rows("tv0_zones.csv")}
    areas = [float(b["footprint_m2"]) * float(b["storeys"] or 1) for b in buildings]
    zone_areas = Counter()
    for building, area in zip(buildings, areas, strict=True):
        zone_areas[building["zone_id"]] += area
    lines = ["x_m,y_m,type,occupancy,occupants"]
    for b, area in zip(buildings, areas, strict=True):
        occupants = residents[b["zone_id"]] * area / zone_areas[b["zone_id"]]
        lines.append(f"{b['x_m']},{b['y_m']},{b['typology']},{_occupancy(b)},{occupants:.2f}")
    types = [
        f'[types."{row["typology"]}"]\nstructure = "{_structure(row["typology"])}"\n'
        f"medians_g = {[float(row[f'median_ds{n}_g']) for n in (1, 2, 3, 4)]}\n"
        f"betas = {[float(row[f'beta_ds{n}']) for n in (1, 2, 3, 4)]}\n"
        for row in _rows("tv0_fragility.csv")
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "buildings.csv").write_text("\n".join(lines))
    (folder / "tomorrowville.toml").write_text("\n".join([SETTINGS, *types]))
    return folder / "tomorrowville.toml"


if __name__ == "__main__":
    print(write_tomorrowville(Path(sys.argv[1])))
