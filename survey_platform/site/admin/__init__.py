"""The admin pages of the packages that the admin itself is built on. Importing this package registers them."""

from survey_platform.site.admin import accounts, audit, outbox

__all__ = ["accounts", "audit", "outbox"]
