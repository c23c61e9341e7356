"""Samples in, messages out: no I/O, threads or wall clock."""
