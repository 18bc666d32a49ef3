from typing import cast

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone

from survey_platform.access.checks import overseen_by as overseen_by
from survey_platform.access.checks import require as require
from survey_platform.accounts import errors
from survey_platform.accounts.models import ApiKey, Authenticator, User
from survey_platform.foundations.texts import digest


def signed_in(user: object) -> User | None:
    """Return `request.user` as a `User`, or `None` for a guest."""
    return user if isinstance(user, User) else None


def user_of(request: HttpRequest) -> User:
    """Return `request.user` typed as a `User`. Use it only in views that require a sign-in."""
    return cast(User, request.user)


def authenticator_of(user: User) -> Authenticator | None:
    return Authenticator.objects.filter(user=user).first()


def must_use_two_step(user: User) -> bool:
    return settings.REQUIRE_TWO_STEP and user.is_staff


def lacks_required_two_step(user: User) -> bool:
    """Return whether the user must still set up two-step sign-in. A new role or setting can cause that any time."""
    return must_use_two_step(user) and not Authenticator.objects.filter(user=user).exists()


def require_two_step(user: User) -> None:
    if lacks_required_two_step(user):
        raise errors.SetUpRequired(user)


def keys_of(user: User) -> QuerySet[ApiKey]:
    return _unexpired_keys().filter(user=user).order_by("-pk")


def key_for(secret: str) -> ApiKey:
    try:
        return _unexpired_keys().select_related("user").get(digest=digest(secret), user__is_active=True)
    except ApiKey.DoesNotExist:
        raise errors.BadKey from None


def _unexpired_keys() -> QuerySet[ApiKey]:
    return ApiKey.objects.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()))
