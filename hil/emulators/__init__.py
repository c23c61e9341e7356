"""Imitations of each kind of sensor, written from the wire formats and not the decoders."""
