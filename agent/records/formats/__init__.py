"""One reader for each record format, and telling them apart by content."""
