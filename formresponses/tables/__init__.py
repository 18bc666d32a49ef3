"""Form responses as tables, out and in."""
