"""Listings, the fills that people hand in for them, their review, and the points that they earn."""
