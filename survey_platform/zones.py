"""The time zone that a respondent's page or client says it is in."""

from functools import cache
from zoneinfo import available_timezones

from django.http import HttpRequest
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter

from survey_platform.api.refusals import Fault, Invalid

HEADER = "Time-Zone"
PARAMETER = OpenApiParameter(
    HEADER,
    location=OpenApiParameter.HEADER,
    description="The respondent's time zone, like Asia/Tokyo. It decides which day is today.",
)

_names = cache(available_timezones)


def is_known(name: str) -> bool:
    return bool(name) and name in _names()


def sent_with(request: HttpRequest) -> str:
    """The zone in an API request's header, or an empty text. Raises `Invalid` for an unknown one."""
    name = request.headers.get(HEADER, "")
    if name and not is_known(name):
        raise Invalid(Fault(HEADER, _("Must be the name of a time zone, like Asia/Tokyo.")))
    return name
