"""What all routes share: error responses, parsing, pagination, rate limits, client addresses, idempotency."""
