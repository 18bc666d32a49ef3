"""Bearer tokens. Each is a JWT that refers to a `SignIn` row, so it can be revoked before it expires."""

from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from rest_framework_simplejwt.exceptions import TokenError
from rest_framework_simplejwt.tokens import AccessToken, RefreshToken, Token

from survey_platform.accounts.errors import BadToken
from survey_platform.accounts.models import SignIn, User
from survey_platform.accounts.selectors import require_two_step
from survey_platform.foundations.database.statements import Select
from survey_platform.foundations.hashing import is_same_secret

_CLAIM = "sid"
_SIGN_INS = Select(SignIn, related="user")


@dataclass(frozen=True)
class Tokens:
    user: User
    access: str
    refresh: str

    @property
    def expires_in(self) -> int:
        return settings.ACCESS_TOKEN_MINUTES * 60


def issue(user: User) -> Tokens:
    lifetime = timedelta(days=settings.REFRESH_TOKEN_DAYS)
    sign_in = SignIn.objects.create(
        user=user, password_stamp=user.get_session_auth_hash(), expires_at=timezone.now() + lifetime
    )
    return Tokens(user, _access_token(sign_in), _sign_token(RefreshToken, sign_in, lifetime))


def refresh(token: str) -> Tokens:
    """Issue a new access token. The refresh token stays valid, so a client that lost the response can retry."""
    sign_in = sign_in_of(token, RefreshToken)
    require_two_step(sign_in.user)
    return Tokens(sign_in.user, _access_token(sign_in), token)


def sign_in_of(token: str, kind: type[Token]) -> SignIn:
    try:
        sign_in = _SIGN_INS.one(pk=kind(token)[_CLAIM])  # type: ignore[arg-type]
    except (TokenError, KeyError):
        raise BadToken from None
    if sign_in is None or not sign_in.user.is_active:
        raise BadToken
    if not is_same_secret(sign_in.password_stamp, sign_in.user.get_session_auth_hash()):
        raise BadToken
    return sign_in


def _access_token(sign_in: SignIn) -> str:
    return _sign_token(AccessToken, sign_in, timedelta(minutes=settings.ACCESS_TOKEN_MINUTES))


def _sign_token(token_class: type[Token], sign_in: SignIn, lifetime: timedelta) -> str:
    token = token_class.for_user(sign_in.user)
    token[_CLAIM] = sign_in.pk.hex
    token.set_exp(lifetime=lifetime)
    return str(token)
