"""Forgetting: after a retention period, and at a person's request."""
