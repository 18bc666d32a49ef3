"""Breaks a site under load, and checks what it has promised. `docs/drills.md` describes it."""
