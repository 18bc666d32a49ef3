"""Sends over HTTP and SMTP. Each call makes one attempt, outside any transaction, or raises `Undelivered`."""
