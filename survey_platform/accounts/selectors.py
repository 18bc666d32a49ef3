from typing import cast

from django.db.models import Q
from django.http import HttpRequest
from django.utils.translation import gettext as _

from survey_platform import registry
from survey_platform.accounts.models import User
from survey_platform.api.refusals import AccessDenied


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
