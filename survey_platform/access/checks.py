from typing import Protocol

from django.db.models import Q
from django.utils.translation import gettext as _

from survey_platform.access.roles import manager_permissions
from survey_platform.foundations.refusals import AccessDenied


class Actor(Protocol):
    """A type that stands in for `User` in the packages that cannot import it, because `accounts` imports them."""

    pk: int

    @property
    def is_superuser(self) -> bool: ...

    def has_perm(self, perm: str) -> bool: ...


def require(user: Actor, permission: str) -> None:
    if not user.has_perm(permission):
        raise AccessDenied(_("Access denied: your roles do not allow this."))


def overseen_by(user: Actor, name_field: str) -> Q:
    """Return a filter for the user's own rows, and for rows whose `name_field` starts with an app they manage."""
    if user.is_superuser:
        return Q()
    visible = Q(owner_id=user.pk)
    for app, permission in manager_permissions().items():
        if user.has_perm(permission):
            visible |= Q(**{f"{name_field}__startswith": f"{app}."})
    return visible
