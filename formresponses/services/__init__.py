"""All of this app's writes. Locks are taken in one order: project, form, version, response."""
