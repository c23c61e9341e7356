"""From shaking to damage and loss in one building."""
