"""Django's PostgreSQL backend, extended to survive a server that restarts, fails over or hangs."""
