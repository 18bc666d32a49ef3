"""Reads a table as people save it, whatever its file is called."""
