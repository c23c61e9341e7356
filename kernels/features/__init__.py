"""The loops that measure what the fitted model reads. The models name the features."""
