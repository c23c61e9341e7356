"""Earthquakes saved on disk."""
