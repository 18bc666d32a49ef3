"""Mail and webhooks as rows: queued in the transaction that causes them, and sent afterwards by the worker."""
