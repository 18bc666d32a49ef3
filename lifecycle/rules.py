from datetime import datetime, timedelta
from typing import Protocol

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from lifecycle import errors
from lifecycle.states import IdentityMode, ResponseStatus, SurveyStatus
from survey_platform.foundations import emails
from survey_platform.foundations.refusals import AccessDenied, Fault, InvalidArgument
from survey_platform.foundations.texts import trimmed

SURVEY_FULL = _("This survey is full: it has reached its response limit.")
COLLECTOR_FULL = _("This link is full: its collector has reached its response limit.")
COLLECTOR_OFF = _("This link is closed: its collector is inactive.")

_CENTURY_MINUTES = 100 * 366 * 24 * 60


class Schedule(Protocol):
    @property
    def status(self) -> str: ...
    @property
    def opens_at(self) -> datetime | None: ...
    @property
    def closes_at(self) -> datetime | None: ...


def check_schedule(survey: Schedule, now: datetime) -> None:
    if survey.status == SurveyStatus.DRAFT:
        raise errors.CollectorInactive(_("This survey is not published yet."))
    if survey.status == SurveyStatus.CLOSED:
        raise errors.CollectorInactive(_("This survey is closed."))
    if survey.opens_at and now < survey.opens_at:
        raise errors.CollectorInactive(_("This survey is not open yet."))
    if survey.closes_at and now >= survey.closes_at:
        raise errors.CollectorInactive(_("This survey has ended: its closing date has passed."))


def check_dates(opens_at: datetime | None, closes_at: datetime | None) -> None:
    if opens_at and closes_at and closes_at <= opens_at:
        raise InvalidArgument(Fault("closes_at", "The survey must close after it opens."))


def check_response_access(respondent_id: int | None, caller_id: int | None) -> None:
    """Check access to a response. A guest's is open to anyone who knows its id, and a user's only to that user."""
    if respondent_id is not None and respondent_id != caller_id:
        raise AccessDenied


def check_identity(mode: str, respondent_id: int | None) -> None:
    if mode == (IdentityMode.IDENTIFIED_ONLY if respondent_id is None else IdentityMode.ANONYMOUS_ONLY):
        raise errors.IdentityConflict


def check_unfinished(status: str, completed: type[errors.ResponseCompleted] = errors.ResponseCompleted) -> None:
    if status == ResponseStatus.COMPLETED:
        raise completed
    if status == ResponseStatus.ABANDONED:
        raise errors.ResponseAbandoned


def stale_before(now: datetime, minutes: int) -> datetime:
    return now - timedelta(minutes=min(minutes, _CENTURY_MINUTES))


def parse_address(text: str) -> str | None:
    """Parse `address` or `Name <address>`. Return the address in lower-case ASCII, or None if it is invalid."""
    text = trimmed(text)
    name, _bracket, address = text[:-1].rpartition("<") if text.endswith(">") else ("", "", text)
    address = trimmed(address)
    if "@" in name.lower().replace(address.lower(), ""):
        return None
    try:
        emails.validate_plain_address(address)
        address = emails.in_ascii(address).lower()
    except (ValidationError, ValueError):
        return None
    return address if emails.is_address(address) and len(address) <= emails.LONGEST else None
