"""All of this app's writes: `campaigns`, `replies` and their moderation, `verification` by mail, and `votes`."""
