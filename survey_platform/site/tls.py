"""The site speaks plain HTTP to a proxy, so it has to be told what the client spoke."""

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponseBase

from survey_platform.api.middleware import Handler


def assume_tls(get_response: Handler) -> Handler:
    """With an https `PUBLIC_URL`, a request came over TLS unless the proxy says that it did not.

    `SECURE_PROXY_SSL_HEADER` assumes the opposite, and redirects for ever behind a proxy that says nothing.
    """
    if not settings.SECURE_SSL_REDIRECT:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponseBase:
        spoken = request.META.get("HTTP_X_FORWARDED_PROTO", "").partition(",")[0].strip().lower()
        request.META["wsgi.url_scheme"] = "http" if spoken == "http" else "https"
        return get_response(request)

    return middleware
