"""Identifies the user of a request by its bearer token, API key or session."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest
from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework_simplejwt.tokens import AccessToken

from survey_platform.accounts import errors, rules, selectors, tokens
from survey_platform.accounts.models import ApiKey, SignIn, User
from survey_platform.accounts.services import keys


def bearer_token(request: HttpRequest) -> str | None:
    scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    return str(token).strip() if scheme.lower() == "bearer" else None


class BearerAuthentication(BaseAuthentication):
    """Accepts an access token or API key. A bad one fails even on a public route, instead of counting as a guest."""

    def authenticate(self, request: Request) -> tuple[User, SignIn | ApiKey] | None:
        token = bearer_token(request)
        if token is None:
            return None
        is_key = token.startswith(rules.KEY_PREFIX)
        credential = selectors.key_for(token) if is_key else tokens.sign_in_of(token, AccessToken)
        selectors.require_two_step(credential.user)
        if isinstance(credential, ApiKey):
            keys.note_use(credential)
            if credential.is_read_only and request.method not in SAFE_METHODS:
                raise errors.KeyIsReadOnly
        return credential.user, credential


class Backend(ModelBackend):
    """Treats a session as signed out if its user must use two-step sign-in and has not set it up."""

    def get_user(self, user_id: Any) -> User | None:
        user = super().get_user(user_id)
        return None if user is None or selectors.lacks_required_two_step(user) else user
