"""Playing a record to a running agent, and judging what it says."""
