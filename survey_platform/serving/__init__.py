"""Runs the site: its processes, and the broker it uses without Redis."""
