"""Timing our side of the work, on any device."""
