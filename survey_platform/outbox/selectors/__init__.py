"""Reads: `mail`, `webhooks`, and the `backlog` of either."""
