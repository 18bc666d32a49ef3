"""User accounts, which all apps share: users, signing in, tokens and API keys."""
