"""Simulated ground motions."""
