"""Sets a request's scheme when the site runs behind a proxy that terminates TLS."""

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponseBase

from survey_platform.api.middleware import Handler


def assume_tls(get_response: Handler) -> Handler:
    """With an https `PUBLIC_URL`, treat a request as secure unless `X-Forwarded-Proto` says `http`.

    `SECURE_PROXY_SSL_HEADER` assumes the opposite, and redirects for ever behind a proxy that omits the header.
    """
    if not settings.SECURE_SSL_REDIRECT:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponseBase:
        scheme = request.META.get("HTTP_X_FORWARDED_PROTO", "").partition(",")[0].strip().lower()
        request.META["wsgi.url_scheme"] = "http" if scheme == "http" else "https"
        return get_response(request)

    return middleware
