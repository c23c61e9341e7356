"""Waiting on a condition, with a limit generous enough for a loaded machine."""

import time

PATIENCE_S = 120


def wait_until(condition, what="the condition", timeout_s=PATIENCE_S):
    """The first true value of `condition()`. `what` may be a function, called on failure."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what() if callable(what) else what}")
        time.sleep(0.01)
    return value
