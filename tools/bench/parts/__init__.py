"""The parts of the benchmark. Each module has a `measure` function, which yields Markdown."""
