"""Interviews, and the visits in which a client is led through one, screen by screen."""

import survey_platform  # noqa: F401  It forwards the earlier paths of this app's modules.
