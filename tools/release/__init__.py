"""The two promises: what a release offers stays, and what it stored can still be read. See docs/releases.md."""
