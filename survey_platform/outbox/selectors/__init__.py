"""Queries for mail, for webhooks, and for the backlog of unsent messages of both kinds."""
