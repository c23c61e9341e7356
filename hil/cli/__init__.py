"""The `swaycast-hil` command: one module for each subcommand."""
