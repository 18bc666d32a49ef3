"""Checks that a release's interfaces still work and that its data can still be read. See docs/releases.md."""
