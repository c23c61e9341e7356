"""The demo: a real earthquake through the real agent."""
