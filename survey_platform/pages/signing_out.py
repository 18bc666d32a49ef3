"""Invalidates the drafts kept in a browser at sign-out, so that the next person cannot see them."""

import secrets
from typing import Any

from django.conf import settings
from django.contrib.auth.signals import user_logged_out
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponseBase

from survey_platform.api.middleware import Handler
from survey_platform.pages.base import YEAR_SECONDS

# This cookie gets a new random value at each sign-out. Guests' draft cookies are signed with the value, and the
# page's script tags the text that it stores with it, so a sign-out invalidates both.
COOKIE = "last_sign_out"
_SIGNED_OUT = "survey_platform.signed_out"


def last_sign_out(request: HttpRequest) -> str:
    return request.COOKIES.get(COOKIE, "")


@receiver(user_logged_out)
def _note_sign_out(request: HttpRequest, **_others: Any) -> None:
    request.META[_SIGNED_OUT] = True


def forget_drafts(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if _SIGNED_OUT in request.META:
            # Browsers rarely keep a cookie for longer than 400 days, and it must outlast the drafts' cookies.
            seconds, secure = YEAR_SECONDS + 30 * 24 * 3600, settings.SESSION_COOKIE_SECURE
            response.set_cookie(COOKIE, secrets.token_hex(8), seconds, secure=secure, samesite="Lax")
            # This deletes the stored text at once. Browsers obey it only over HTTPS or loopback.
            response["Clear-Site-Data"] = '"storage"'
        return response

    return middleware
