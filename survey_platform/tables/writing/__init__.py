"""Writes a table in one of four formats, a row at a time."""
