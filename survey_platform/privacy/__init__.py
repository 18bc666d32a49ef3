"""Data retention, and a person's requests to export or erase their data."""
