"""Generated inventories. `python -m support.towns` prints deploy/examples/town.csv."""

import numpy as np

from support.shared import ROOT

EXAMPLES = ROOT / "deploy" / "examples"

# Each district: its middle and spread in metres, its share, and the buildings found there
# as (type, occupancy, typical occupants, relative frequency).
DISTRICTS = (
    ((0, 0), 170, 0.25, (
        ("URML-PC", "RES3A", 9, 10), ("URML-PC", "COM1", 6, 6), ("URMM-PC", "COM4", 25, 3),
        ("URML-PC", "REL1", 30, 1),
    )),
    ((520, 380), 190, 0.2, (
        ("C3M-LC", "RES3D", 45, 8), ("C1M-MC", "COM4", 70, 5), ("C2M-HC", "COM6", 250, 0.5),
        ("RM2L-MC", "EDU1", 220, 1),
    )),
    ((-560, 620), 260, 0.3, (("W1-MC", "RES1", 3, 12), ("RM1L-LC", "RES1", 4, 6))),
    ((-250, -780), 200, 0.17, (("rubble", "RES1", 5, 8), ("URML-LC", "RES1", 5, 5))),
    ((780, -620), 170, 0.08, (("S3-LC", "IND2", 18, 5), ("PC1-LC", "IND1", 35, 2))),
)  # fmt: skip


def inventory_csv(count=400, seed=1, scale=1.0):
    random = np.random.default_rng(seed)
    lines = ["x_m,y_m,type,occupancy,occupants"]
    for index in np.sort(random.choice(len(DISTRICTS), count, p=[d[2] for d in DISTRICTS])):
        middle_m, spread_m, _, kinds = DISTRICTS[index]
        frequencies = np.array([kind[3] for kind in kinds])
        kind, occupancy, typical, _ = kinds[
            random.choice(len(kinds), p=frequencies / sum(frequencies))
        ]
        x_m, y_m = scale * random.normal(middle_m, spread_m)
        lines.append(f"{x_m:.0f},{y_m:.0f},{kind},{occupancy},{random.poisson(typical)}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(inventory_csv(), end="")
