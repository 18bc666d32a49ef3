"""Keeps in the session a user who has given the right password, until they complete the second step."""

import time
from typing import Any

from django.contrib.auth import REDIRECT_FIELD_NAME, login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from survey_platform.accounts.errors import SetUpRequired, StepLeft
from survey_platform.accounts.models import User
from survey_platform.foundations.hashing import is_same_secret
from survey_platform.foundations.refusals import RateLimited

_KEY = "halfway"
# How long a sign-in stays pending. It is enough time to install an authenticator app.
_SECONDS = 15 * 60


def respond_to_refusal(request: HttpRequest, response: HttpResponse, form: Any, *, then: str = "") -> HttpResponse:
    """Redirect to the second step if only that is missing. Otherwise return `response`, as 429 if rate-limited."""
    refusal = form and form.refusal
    if isinstance(refusal, StepLeft):
        # Prevents session fixation: someone who knew the old session key must not skip the password.
        request.session.cycle_key()
        request.session[_KEY] = [refusal.user.pk, refusal.user.get_session_auth_hash(), time.time() + _SECONDS]
        step = "sign-in-set-up" if isinstance(refusal, SetUpRequired) else "sign-in-code"
        return redirect(reverse(step, query={REDIRECT_FIELD_NAME: then} if then else None))
    if isinstance(refusal, RateLimited):
        response.status_code = refusal.status
        response["Retry-After"] = refusal.headers["Retry-After"]
    return response


def get_user(request: HttpRequest) -> User | None:
    """Return the user of the pending sign-in, unless it expired or the password changed or they were disabled."""
    user_id, stamp, until = request.session.get(_KEY, (None, "", 0))
    user = User.objects.filter(pk=user_id, is_active=True).first() if time.time() < until else None
    return user if user and is_same_secret(stamp, user.get_session_auth_hash()) else None


def finish(request: HttpRequest, user: User) -> None:
    del request.session[_KEY]
    login(request, user)
