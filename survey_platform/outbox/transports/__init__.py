"""The network calls. Each makes one try, outside any transaction, and raises `Undelivered` if it fails."""
