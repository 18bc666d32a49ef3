"""Campaigns, and the moderated wall of replies that representatives sent to people."""
