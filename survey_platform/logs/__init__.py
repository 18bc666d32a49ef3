"""Logging: request ids, formatters, and the redaction of private data."""
