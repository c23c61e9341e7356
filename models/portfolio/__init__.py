"""A portfolio of buildings (Liu and Cremen)."""
