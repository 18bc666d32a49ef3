"""Backups: one file, which is the same for every database and which every later release can restore."""
