"""API keys. Only a digest is stored, and the trail names a key by its number."""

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
    # Also before the lock, so that a refusal does not use up the code.
    _check_room(user, name)
    signing_in.confirm(user=user, password=password, code=code, address=address)
    secret = rules.new_key()
    with transaction.atomic():
        signing_in.hold(user)
        _check_room(user, name)
        _remove(user.api_keys.filter(expires_at__lte=timezone.now()), "expired", actor=None)
        key = user.api_keys.create(
            name=name, digest=digest(secret), ending=secret[-4:], is_read_only=is_read_only, expires_at=expires_at
        )
        audit.record("accounts.user.key_created", user, actor=user, key=key.pk, read_only=is_read_only)
    return NewKey(key, secret)


def revoke(*, actor: User, key_id: int) -> None:
    """One's own, or as a `SUPER_ADMIN` anyone's."""
    keys = ApiKey.objects if actor.has_perm("accounts.change_user") else actor.api_keys
    if not _remove(keys.filter(pk=key_id), "revoked", actor=actor):
        raise errors.NoSuchKey


def revoke_all(*, actor: User | None, user: User) -> None:
    """Call it after changing the user's row, whose lock keeps a key from being made meanwhile."""
    _remove(user.api_keys.all(), "revoked", actor=actor)


def note_use(key: ApiKey) -> None:
    now = timezone.now()
    if key.last_used_at is None or key.last_used_at <= now - USE_NOTED_EVERY:
        # A database that takes no writes can still answer a read.
        with suppress(DatabaseError):
            ApiKey.objects.filter(pk=key.pk, last_used_at=key.last_used_at).update(last_used_at=now)


def forget_expired() -> None:
    _remove(ApiKey.objects.filter(expires_at__lte=timezone.now()), "expired", actor=None)


def _check_room(user: User, name: str) -> None:
    names = list(selectors.keys_of(user).values_list("name", flat=True))
    if name in names:
        raise errors.KeyNameTaken
    if len(names) >= settings.MAX_API_KEYS:
        raise errors.TooManyKeys(settings.MAX_API_KEYS)


@transaction.atomic
def _remove(keys: QuerySet[ApiKey], why: str, *, actor: User | None) -> int:
    held = list(keys.select_related("user").select_for_update(of=["self"]).order_by("pk"))
    for key in held:
        audit.record(f"accounts.user.key_{why}", key.user, actor=actor, key=key.pk)
        key.delete()
    return len(held)
