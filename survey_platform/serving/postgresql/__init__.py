"""Django's PostgreSQL backend, taught to outlast a server that restarts, fails over or hangs."""
