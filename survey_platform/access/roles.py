"""Roles are Django groups. Each app grants them its permissions in its `contributions.py`."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Any

from django.apps import AppConfig, apps
from django.contrib.auth.management import create_permissions
from django.db import connections

from survey_platform.foundations.contributions import contributed


class Role(StrEnum):
    CREATOR = "CREATOR"
    INFLUENCE_ADMIN = "INFLUENCE_ADMIN"
    MAP_ADMIN = "MAP_ADMIN"
    ADMIN = "ADMIN"
    SUPER_ADMIN = "SUPER_ADMIN"


class Grant:
    """Declares that each of the given roles has all of the given permissions."""

    def __init__(self, roles: Iterable[Role], *permissions: str) -> None:
        self.roles, self.permissions = tuple(roles), permissions


@dataclass(frozen=True)
class ManagerPermission:
    """Names the permission of an app's managers, who see all of its audit events, mail and webhook events."""

    app_label: str
    permission: str


def model_permissions(model_label: str, but: str = "") -> list[str]:
    """Return Django's four permissions for a model, except for the action named by `but`."""
    app_label, model_name = model_label.split(".")
    return [f"{app_label}.{action}_{model_name}" for action in ["view", "add", "change", "delete"] if action != but]


def manager_permissions() -> dict[str, str]:
    """Return each app's `ManagerPermission`, by the app's label."""
    return {manager.app_label: manager.permission for manager in contributed(ManagerPermission)}


@cache
def _permissions_of(role: Role) -> set[str]:
    return {name for grant in contributed(Grant) if role in grant.roles for name in grant.permissions}


def roles_with(permission: str) -> list[Role]:
    return [role for role in Role if role is Role.SUPER_ADMIN or permission in _permissions_of(role)]


def sync_roles(sender: AppConfig, using: str, **kwargs: Any) -> None:
    """Create the role groups and give them exactly the granted permissions. It runs after every `migrate`."""
    group_model, permission_model = apps.get_model("auth.Group"), apps.get_model("auth.Permission")
    if group_model._meta.db_table not in connections[using].introspection.table_names():
        return
    for config in apps.get_app_configs():
        create_permissions(config, verbosity=0, using=using)
    rows = permission_model.objects.using(using).values_list("content_type__app_label", "codename", "pk")
    ids = {f"{app}.{codename}": pk for app, codename, pk in rows}
    for role in Role:
        group, _ = group_model.objects.using(using).get_or_create(name=role)
        group.permissions.set([ids[name] for name in _permissions_of(role)])
