"""The benchmark, which `docs/performance.md` describes."""
