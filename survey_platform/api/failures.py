"""Converts any exception to a `Refusal`, and renders that as its API's error body or as an HTML page."""

import sys
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ParamSpec

from django.conf import settings
from django.core import exceptions as django
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.multipartparser import MultiPartParserError
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from rest_framework import exceptions as drf

from survey_platform.api.contracts import contract_for
from survey_platform.foundations import languages, refusals
from survey_platform.foundations.outages import is_database_outage
from survey_platform.foundations.refusals import Fault, Refusal

P = ParamSpec("P")

_REFUSALS_BY_EXCEPTION: list[tuple[Any, type[Refusal]]] = [
    (drf.NotAuthenticated, refusals.NotSignedIn),
    ((drf.PermissionDenied, django.PermissionDenied), refusals.AccessDenied),
    ((drf.NotFound, Http404), refusals.NotFound),
    (drf.UnsupportedMediaType, refusals.UnsupportedMediaType),
    ((django.SuspiciousOperation, django.BadRequest, MultiPartParserError), Refusal),
]


def as_refusal(error: BaseException | None) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, drf.ValidationError):
        return refusals.Invalid(*_faults(error.detail, ""))
    if isinstance(error, django.RequestDataTooBig):
        return refusals.TooLarge(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
    if is_database_outage(error):
        return refusals.Unavailable()
    for exception_types, refusal in _REFUSALS_BY_EXCEPTION:
        if isinstance(error, exception_types):
            return refusal()
    if isinstance(error, drf.APIException):
        other = Refusal(str(error.detail))
        other.status, other.code = error.status_code, error.default_code.upper()
        return other
    return refusals.ServerFault()


def _faults(detail: Any, path: str) -> Iterator[Fault]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            step = f"[{key}]" if isinstance(key, int) else "" if key == "non_field_errors" else f".{key}"
            yield from _faults(inner, (path + step).removeprefix("."))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, path if isinstance(inner, str) else f"{path}[{index}]")
    else:
        yield Fault(path or "body", str(detail), reason=detail.code or "invalid")


def render_refusal(path: str, refusal: Refusal) -> HttpResponse:
    contract = contract_for(path)
    if contract is None:
        # Without the request, so that the page needs no session and no database.
        page = render_to_string("site/refusal.html", {"refusal": refusal})
        return HttpResponse(page, status=refusal.status, headers=refusal.headers)
    response = JsonResponse(
        contract.body(refusal),
        status=contract.status(refusal),
        headers=refusal.headers,
        json_dumps_params={"ensure_ascii": False},
    )
    if response.status_code == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response


def handle_exception(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    """DRF's exception handler. Server errors are left to Django, which logs them and calls `handler500`."""
    refusal = as_refusal(error)
    return render_refusal(context["request"].path, refusal) if refusal.status < 500 else None


def refusals_as_pages(view: Callable[P, HttpResponse]) -> Callable[P, HttpResponse]:
    """Decorate a view so that a `Refusal` is rendered as an error page, and not logged as a server error."""

    @wraps(view)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> HttpResponse:
        try:
            return view(*args, **kwargs)
        except Refusal as refusal:
            return render_refusal("", refusal)

    return wrapper


def client_error_view(request: HttpRequest, exception: Exception) -> HttpResponse:
    if contract_for(request.path):
        return render_refusal(request.path, as_refusal(exception))
    with translation.override(languages.site_language(languages.preferred_by(request))):
        return render_refusal(request.path, as_refusal(exception))


def server_error_view(request: HttpRequest) -> HttpResponse:
    return render_refusal(request.path, as_refusal(sys.exception()))


def csrf_failure_view(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("This form could not be accepted. Allow cookies for this site, go back, reload and send it again.")
    return client_error_view(request, refusals.AccessDenied(message))
