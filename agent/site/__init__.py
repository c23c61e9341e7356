"""The site file: one module for each section."""
