"""Fitting the calibrated method to a catalog."""
