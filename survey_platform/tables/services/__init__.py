"""`exports` and `imports` do the work, and `jobs` lets a worker do it."""
