"""Roles are Django groups. Each app grants them its permissions in its `wiring.py`."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import Any

from django.apps import AppConfig, apps
from django.contrib.auth.management import create_permissions
from django.db import connections


class Role(StrEnum):
    CREATOR = "CREATOR"
    INFLUENCE_ADMIN = "INFLUENCE_ADMIN"
    MAP_ADMIN = "MAP_ADMIN"
    ADMIN = "ADMIN"
    SUPER_ADMIN = "SUPER_ADMIN"


_granted: defaultdict[Role, set[str]] = defaultdict(set)


def grant(roles: Iterable[Role], *permissions: str) -> None:
    for role in roles:
        _granted[role].update(permissions)


def roles_with(permission: str) -> list[Role]:
    return [role for role in Role if role is Role.SUPER_ADMIN or permission in _granted[role]]


def sync_roles(sender: AppConfig, using: str, **kwargs: Any) -> None:
    """Make the groups, with exactly the granted permissions. It ends every `migrate`, as Django's own do."""
    group_model, permission_model = apps.get_model("auth.Group"), apps.get_model("auth.Permission")
    if group_model._meta.db_table not in connections[using].introspection.table_names():
        return
    for config in apps.get_app_configs():
        create_permissions(config, verbosity=0, using=using)
    rows = permission_model.objects.using(using).values_list("content_type__app_label", "codename", "pk")
    ids = {f"{app}.{codename}": pk for app, codename, pk in rows}
    for role in Role:
        group, _ = group_model.objects.using(using).get_or_create(name=role)
        group.permissions.set([ids[name] for name in _granted[role]])
