"""Helpers for what the ORM does not offer, on both SQLite and PostgreSQL."""
