"""Listings that pay points for filling in a survey, the fills (claims to have done so), their review and the ledger."""

import survey_platform  # noqa: F401  It forwards the earlier paths of this app's modules.
