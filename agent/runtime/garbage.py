"""Garbage collection at moments of our choosing."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

COLLECT_AFTER_OBJECTS = 2000


@contextmanager
def collection_by_hand() -> Iterator[None]:
    """Set aside all that exists, so that `collect_if_due` has only what is new to examine."""
    gc.collect()
    gc.freeze()
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        gc.unfreeze()


def collect_if_due() -> None:
    if not gc.isenabled() and gc.get_count()[0] > COLLECT_AFTER_OBJECTS:
        gc.collect()
