"""The `swaycast` command: one module for each subcommand."""
