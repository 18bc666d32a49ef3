"""Backups. A backup is one file, in one format for every database, which every later release can restore."""
