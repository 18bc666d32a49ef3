"""What every route shares: refusals, parsing, paging, rate limits, the client address, idempotency."""
