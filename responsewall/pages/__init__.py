"""The public wall, and the pages behind a representative's links."""
