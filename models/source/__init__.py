"""From what was measured to the earthquake that is coming."""
