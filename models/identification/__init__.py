"""Finding a building's and a site's properties in records."""
