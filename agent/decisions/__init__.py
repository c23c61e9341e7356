"""Asset files, their reports and figures, and live advice."""
