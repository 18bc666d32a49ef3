"""Reads the `Time-Zone` header, in which a respondent's client names its time zone."""

from django.http import HttpRequest
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter

from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.foundations.times import zone_named

HEADER = "Time-Zone"
PARAMETER = OpenApiParameter(
    HEADER,
    location=OpenApiParameter.HEADER,
    description="The respondent's time zone, like Asia/Tokyo. It decides which day is today.",
)


def from_request(request: HttpRequest) -> str:
    """Return the name in the `Time-Zone` header, or "" if there is none. Raises `Invalid` for an unknown zone."""
    name = request.headers.get(HEADER, "")
    if name and zone_named(name) is None:
        raise Invalid(Fault(HEADER, _("Must be the name of a time zone, such as Europe/Paris.")))
    return name
