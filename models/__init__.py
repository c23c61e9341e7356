"""The science, without I/O."""
