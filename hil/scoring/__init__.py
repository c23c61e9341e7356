"""The standard test of accuracy."""
