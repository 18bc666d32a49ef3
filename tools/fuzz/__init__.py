"""Coverage-guided fuzzing of what reads people's files and expressions. `docs/security.md` describes it."""
