"""Each module has a `measure`, which yields Markdown."""
