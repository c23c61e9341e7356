"""A railway bridge and its trains (Ozer et al.)."""
