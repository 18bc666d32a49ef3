"""Coverage-guided fuzzing of the parsers for users' files and expressions. `docs/security.md` describes it."""
