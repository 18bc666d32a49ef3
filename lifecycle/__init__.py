"""Surveys, their collectors, and responses that are started, saved, and completed or abandoned."""

import survey_platform  # noqa: F401  It forwards the earlier paths of this app's modules.
