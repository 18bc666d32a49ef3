"""The one account that every app shares: users, roles and tokens."""
