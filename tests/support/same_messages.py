"""Whether two processors sent the same messages: `python -m support.same_messages A B`.

Processors round differently, so numbers may differ a little. All else must be equal.
"""

import json
import sys
from pathlib import Path

TOLERANCE = 0.02
"""A share of a number, or the difference itself in a probability."""


def differences(a, b, place=""):
    """The size and place of each difference; infinite where it is not one of rounding."""
    if isinstance(a, dict) and isinstance(b, dict) and a.keys() == b.keys():
        for key in a:
            yield from differences(a[key], b[key], f"{place}/{key}")
    elif isinstance(a, list) and isinstance(b, list) and len(a) == len(b):
        for index, pair in enumerate(zip(a, b, strict=True)):
            yield from differences(*pair, f"{place}/{index}")
    elif a == b:
        yield 0.0, place
    elif isinstance(a, float) and isinstance(b, float) and not place.endswith("/t_s"):
        is_probability = "probability" in place or "exceedance" in place
        yield abs(a - b) / (1 if is_probability else max(abs(a), abs(b))), place
    else:
        yield float("inf"), place


def main(*paths):
    a, b = ([json.loads(line) for line in Path(path).read_text().splitlines()] for path in paths)
    size, place = max(differences(a, b))
    print(f"{len(a)} and {len(b)} messages; the largest difference is {size:.2%}, at {place}/.")
    if not {"forecast", "alarm", "summary"} <= {message["type"] for message in a}:
        raise SystemExit("The replay did not go through an earthquake.")
    if size > TOLERANCE:
        raise SystemExit("The messages differ.")


if __name__ == "__main__":
    main(*sys.argv[1:])
