"""`exports` and `imports` write and read the files, and `jobs` runs them in a request or in a worker."""
