"""The log: which request a line belongs to, and what it may say."""
