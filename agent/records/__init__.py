"""Recorded accelerograms."""
