from typing import cast

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from survey_platform import registry
from survey_platform.accounts import errors
from survey_platform.accounts.models import ApiKey, Authenticator, User
from survey_platform.foundations.refusals import AccessDenied
from survey_platform.foundations.texts import digest


def require(user: User, permission: str) -> None:
    if not user.has_perm(permission):
        raise AccessDenied(_("Access denied: your roles do not allow this."))


def overseen_by(user: User, name_field: str) -> Q:
    """Rows with the user as `owner_id`, and all those of an app that they run, whose label starts `name_field`."""
    if user.is_superuser:
        return Q()
    visible = Q(owner_id=user.pk)
    for app, permission in registry.overseers.items():
        if user.has_perm(permission):
            visible |= Q(**{f"{name_field}__startswith": f"{app}."})
    return visible


def signed_in(user: object) -> User | None:
    """A request's user, or `None` for a guest."""
    return user if isinstance(user, User) else None


def user_of(request: HttpRequest) -> User:
    """For a page that lets no guest in."""
    return cast(User, request.user)


def authenticator_of(user: User) -> Authenticator | None:
    return Authenticator.objects.filter(user=user).first()


def must_use_two_step(user: User) -> bool:
    return settings.REQUIRE_TWO_STEP and user.is_staff


def lacks_required_two_step(user: User) -> bool:
    """Asked on every request, since a role or the setting may be newer than the credential."""
    return must_use_two_step(user) and not Authenticator.objects.filter(user=user).exists()


def require_two_step(user: User) -> None:
    if lacks_required_two_step(user):
        raise errors.SetUpRequired(user)


def keys_of(user: User) -> QuerySet[ApiKey]:
    return _live_keys().filter(user=user).order_by("-pk")


def key_for(secret: str) -> ApiKey:
    try:
        return _live_keys().select_related("user").get(digest=digest(secret), user__is_active=True)
    except ApiKey.DoesNotExist:
        raise errors.BadKey from None


def _live_keys() -> QuerySet[ApiKey]:
    return ApiKey.objects.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()))
