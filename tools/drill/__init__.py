"""Injects faults into a site under load, and checks that nothing is lost. `docs/drills.md` describes it."""
