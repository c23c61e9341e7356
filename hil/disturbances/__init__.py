"""What shakes a roof sensor without being an earthquake."""
