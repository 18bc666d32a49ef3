"""Mail as rows: queued in the transaction that causes it, and sent afterwards by the worker."""
