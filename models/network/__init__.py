"""Many stations, one earthquake: grouping onsets, locating, combining magnitudes."""
