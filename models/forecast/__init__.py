"""From simulated motions to a distribution of peaks."""
