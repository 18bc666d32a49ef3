"""Dates that every English reader takes the same way, and that fit a column."""
