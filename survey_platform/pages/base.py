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
    """What was chosen just now, then what was chosen before, then the browser's preferences."""
    return [*filter(None, [_chosen_now(request)]), *languages.preferred_by(request)]


def _chosen_now(request: HttpRequest) -> str | None:
    tag = request.POST.get("locale") or request.GET.get("locale") or ""
    return tag if languages.TAG.fullmatch(tag) else None


def is_from_this_site(request: HttpRequest) -> bool:
    """Going by what a browser says of a POST. Over plain HTTP, it sends only `Origin`."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return not origin or origin.partition("://")[2] in (request.get_host(), urlsplit(settings.PUBLIC_URL).netloc)


def set_lasting_cookie(response: HttpResponseBase, name: str, value: str, path: str = "/") -> None:
    """An empty value removes the cookie."""
    seconds, secure = YEAR_SECONDS if value else 0, settings.SESSION_COOKIE_SECURE
    response.set_cookie(name, value, seconds, path=path, secure=secure, httponly=True, samesite="Lax")


def set_partitioned_cookie(response: HttpResponseBase, name: str, value: str, path: str) -> None:
    """A cookie for a frame on another site. Browsers keep one for each such site, and only over HTTPS or loopback."""
    response.set_cookie(name, value, YEAR_SECONDS if value else 0, path=path, secure=True, httponly=True)
    # Python's cookies know the Partitioned attribute only from 3.14 on.
    response.cookies[name]["samesite"] = "None; Partitioned"


def page(view: View) -> View:
    """A public page: in the reader's language, never cached, and with its refusals shown."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with translation.override(languages.of_site(wanted_languages(request))):
            response: HttpResponseBase = refusals_as_pages(view)(request, *args, **kwargs)
            if isinstance(response, SimpleTemplateResponse):
                response.render()
        if chosen := _chosen_now(request):
            set_lasting_cookie(response, settings.LANGUAGE_COOKIE_NAME, chosen)
        add_never_cache_headers(response)
        return response

    return wrapper
