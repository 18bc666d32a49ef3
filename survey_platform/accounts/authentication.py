from django.http import HttpRequest
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request
from rest_framework_simplejwt.tokens import AccessToken

from survey_platform.accounts import tokens
from survey_platform.accounts.models import SignIn, User


def bearer_token(request: HttpRequest) -> str | None:
    scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    return str(token).strip() if scheme.lower() == "bearer" else None


class BearerAuthentication(BaseAuthentication):
    """A bad token is refused even on a public route, or its sender would silently become a guest."""

    def authenticate(self, request: Request) -> tuple[User, SignIn] | None:
        token = bearer_token(request)
        if token is None:
            return None
        sign_in = tokens.sign_in_of(token, AccessToken)
        return sign_in.user, sign_in
