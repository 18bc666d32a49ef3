"""Registers the admin pages of `accounts`, `audit` and `outbox`, which cannot import the admin themselves."""

from survey_platform.site.admin import accounts, audit, outbox

__all__ = ["accounts", "audit", "outbox"]
