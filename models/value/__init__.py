"""What a warning system is worth (Ozer et al., Eqs 17–19)."""
