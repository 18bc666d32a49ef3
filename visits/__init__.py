"""Interviews, and visits: a visit is one person's pass through an interview, screen by screen."""

import survey_platform  # noqa: F401  It forwards the earlier paths of this app's modules.
