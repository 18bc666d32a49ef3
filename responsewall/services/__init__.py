"""Every write: `campaigns`, `replies` and their moderation, `verification` by mail, and `votes`."""
