from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.template.response import SimpleTemplateResponse
from django.utils import translation
from django.utils.cache import add_never_cache_headers

from survey_platform.api.failures import refusals_as_pages
from survey_platform.foundations import languages

View = Callable[..., Any]

YEAR_SECONDS = 365 * 24 * 3600


def wanted_languages(request: HttpRequest) -> list[str]:
    """Return language tags by priority: the `locale` parameter, the language cookie, then `Accept-Language`."""
    return [*filter(None, [_language_in_request(request)]), *languages.preferred_by(request)]


def _language_in_request(request: HttpRequest) -> str | None:
    tag = request.POST.get("locale") or request.GET.get("locale") or ""
    return tag if languages.TAG.fullmatch(tag) else None


def is_from_this_site(request: HttpRequest) -> bool:
    """Return whether a POST is same-origin, by `Sec-Fetch-Site`, or by `Origin`, the only one sent over HTTP."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return not origin or origin.partition("://")[2] in (request.get_host(), urlsplit(settings.PUBLIC_URL).netloc)


def set_lasting_cookie(response: HttpResponseBase, name: str, value: str, path: str = "/") -> None:
    """Set an HTTP-only cookie for a year. An empty value deletes the cookie."""
    seconds, secure = YEAR_SECONDS if value else 0, settings.SESSION_COOKIE_SECURE
    response.set_cookie(name, value, seconds, path=path, secure=secure, httponly=True, samesite="Lax")


def set_partitioned_cookie(response: HttpResponseBase, name: str, value: str, path: str) -> None:
    """Set a cookie for an embedded page. Browsers keep one for each embedding site, on HTTPS or loopback only."""
    response.set_cookie(name, value, YEAR_SECONDS if value else 0, path=path, secure=True, httponly=True)
    # Python's cookies know the Partitioned attribute only from 3.14 on.
    response.cookies[name]["samesite"] = "None; Partitioned"


def page(view: View) -> View:
    """Decorate a public view: activate the reader's language, render refusals as pages, and forbid caching."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with translation.override(languages.site_language(wanted_languages(request))):
            response: HttpResponseBase = refusals_as_pages(view)(request, *args, **kwargs)
            if isinstance(response, SimpleTemplateResponse):
                response.render()
        if chosen := _language_in_request(request):
            set_lasting_cookie(response, settings.LANGUAGE_COOKIE_NAME, chosen)
        add_never_cache_headers(response)
        return response

    return wrapper
