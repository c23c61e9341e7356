"""What is known of the coming shaking, and how often shaking occurs."""
