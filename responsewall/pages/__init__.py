"""The public wall, and the pages that the links in a representative's verification mail open."""
