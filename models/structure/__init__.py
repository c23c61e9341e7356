"""Buildings and their response."""
