"""What the first seconds of shaking show."""
