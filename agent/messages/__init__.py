"""What goes over MQTT."""
