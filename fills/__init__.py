"""Listings, the fills that people hand in for them, their review, and the points that they earn."""

import survey_platform  # noqa: F401  It forwards the earlier paths of this app's modules.
