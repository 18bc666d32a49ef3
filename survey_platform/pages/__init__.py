"""What every public page shares: its language, its refusals, its colours; and the start page."""
