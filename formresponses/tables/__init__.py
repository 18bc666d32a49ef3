"""The export and import of form responses."""
