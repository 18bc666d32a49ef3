"""Runs the site: its processes, its database connections, and the broker that it uses without Redis."""
