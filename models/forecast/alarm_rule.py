"""When a forecast justifies an alarm, given that another forecast will follow."""

PATIENCE_S = 5.0
"""A crossing this long after the action would have to start no longer leaves room to wait."""
DOUBT_ODDS = 3.0
"""While waiting is free, the odds must beat the break-even odds by this factor."""
CONTRADICTION_ODDS = 9.0


def horizon_s(action_time_s: float) -> float:
    return action_time_s + PATIENCE_S


def _shift(probability: float, odds_factor: float) -> float:
    return probability * odds_factor / (1 - probability + probability * odds_factor)


def required_probability(break_even: float, urgency: float) -> float:
    """`urgency` is the chance that a crossing, if there is one, comes too soon to wait."""
    return _shift(break_even, DOUBT_ODDS ** (1 - min(urgency, 1.0)))


def contradicting_probability(break_even: float) -> float:
    """Far enough below the level for raising that an alarm does not flicker."""
    return _shift(break_even, 1 / CONTRADICTION_ODDS)
