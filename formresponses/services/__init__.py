"""Every write. Locks are taken in one order: a project, a form, a version, a response."""
