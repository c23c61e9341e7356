"""The test bench's own physics, which shares no code with the engine."""
