"""Projects, their forms, each form's versioned schemas, and the responses checked against them."""

import survey_platform  # noqa: F401  It forwards the earlier paths of this app's modules.
