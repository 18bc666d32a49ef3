"""Campaigns, and the moderated wall of replies that representatives sent to people."""

import survey_platform  # noqa: F401  It forwards the earlier paths of this app's modules.
