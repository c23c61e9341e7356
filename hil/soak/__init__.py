"""Days of earthquakes and faults through the real loop, on a simulated clock."""
