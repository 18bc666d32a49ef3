"""A transactional outbox: mail and webhooks are queued as rows, and the worker sends them after the commit."""
