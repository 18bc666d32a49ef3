"""Helpers that know nothing of the product: refusals, languages, text, time, the database and encryption."""
