"""Creates and revokes API keys. Only a key's hash is stored, and audit events refer to it by its id."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.conf import settings
from django.db import DatabaseError, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from survey_platform.accounts import errors, rules, selectors
from survey_platform.accounts.models import ApiKey, User
from survey_platform.accounts.services import signing_in
from survey_platform.audit import services as audit
from survey_platform.foundations.refusals import Fault, InvalidArgument
from survey_platform.foundations.texts import digest, one_line

USE_NOTED_EVERY = timedelta(minutes=15)


@dataclass(frozen=True)
class NewKey:
    row: ApiKey
    secret: str = field(repr=False)


def create(
    *, user: User, name: str, is_read_only: bool, expires_at: datetime | None, password: str, code: str, address: str
) -> NewKey:
    name = one_line(name)
    if expires_at and expires_at <= timezone.now():
        raise InvalidArgument(Fault("expires_at", _("Must be in the future.")))
    # Checked here as well as under the lock, so that a refusal does not use up the two-step code.
    _check_name_and_limit(user, name)
    signing_in.confirm(user=user, password=password, code=code, address=address)
    secret = rules.new_key()
    with transaction.atomic():
        signing_in.hold(user)
        _check_name_and_limit(user, name)
        _delete_keys(user.api_keys.filter(expires_at__lte=timezone.now()), "expired", actor=None)
        key = user.api_keys.create(
            name=name, digest=digest(secret), ending=secret[-4:], is_read_only=is_read_only, expires_at=expires_at
        )
        audit.record("accounts.user.key_created", user, actor=user, key=key.pk, read_only=is_read_only)
    return NewKey(key, secret)


def revoke(*, actor: User, key_id: int) -> None:
    """Revoke one of the actor's keys. A `SUPER_ADMIN` may revoke anyone's."""
    keys = ApiKey.objects if actor.has_perm("accounts.change_user") else actor.api_keys
    if not _delete_keys(keys.filter(pk=key_id), "revoked", actor=actor):
        raise errors.NoSuchKey


def revoke_all(*, actor: User | None, user: User) -> None:
    """Revoke all of a user's keys. Update the user's row first: its lock stops a key being created meanwhile."""
    _delete_keys(user.api_keys.all(), "revoked", actor=actor)


def note_use(key: ApiKey) -> None:
    now = timezone.now()
    if key.last_used_at is None or key.last_used_at <= now - USE_NOTED_EVERY:
        # A read request must still succeed while the database is read-only.
        with suppress(DatabaseError):
            ApiKey.objects.filter(pk=key.pk, last_used_at=key.last_used_at).update(last_used_at=now)


def forget_expired() -> None:
    _delete_keys(ApiKey.objects.filter(expires_at__lte=timezone.now()), "expired", actor=None)


def _check_name_and_limit(user: User, name: str) -> None:
    names = list(selectors.keys_of(user).values_list("name", flat=True))
    if name in names:
        raise errors.KeyNameTaken
    if len(names) >= settings.MAX_API_KEYS:
        raise errors.TooManyKeys(settings.MAX_API_KEYS)


@transaction.atomic
def _delete_keys(keys: QuerySet[ApiKey], reason: str, *, actor: User | None) -> int:
    locked = list(keys.select_related("user").select_for_update(of=["self"]).order_by("pk"))
    for key in locked:
        audit.record(f"accounts.user.key_{reason}", key.user, actor=actor, key=key.pk)
        key.delete()
    return len(locked)
