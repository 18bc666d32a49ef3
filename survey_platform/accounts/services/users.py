import uuid
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import password_validation
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import Group
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext_lazy as _

from survey_platform.access.roles import Role
from survey_platform.accounts import errors
from survey_platform.accounts.models import User, canonical_email
from survey_platform.accounts.services import keys
from survey_platform.api.limits import Limit
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.outbox import services as outbox

REGISTRATIONS = Limit("REGISTRATIONS_PER_HOUR", timedelta(hours=1), _("registrations an hour from one address"))
RESETS = Limit("PASSWORD_RESETS_PER_HOUR", timedelta(hours=1), _("password resets an hour from one address"))
RESET_MAILS = Limit(3, timedelta(hours=1), "reset mails an hour to one account")


def register(*, email: str, password: str, name: str, address: str) -> User:
    if not settings.REGISTRATION_OPEN:
        raise errors.RegistrationClosed
    REGISTRATIONS.spend(address)
    return create_user(actor=None, email=email, password=password, name=name)


def create_user(*, actor: User | None, email: str, password: str, name: str = "", roles: Iterable[Role] = ()) -> User:
    user = User(email=canonical_email(email), name=name)
    _validate_user(user, password)
    if User.objects.with_address(user.email):
        raise errors.EmailTaken
    user.password = make_password(password)
    try:
        with transaction.atomic():
            user.save()
            _set_roles(user, roles)
            audit.record("accounts.user.created", user, actor=actor, roles=user.roles)
    except IntegrityError:
        raise errors.EmailTaken from None
    return user


def create_first_superuser(*, email: str, password: str) -> User | None:
    if User.objects.filter(groups__name=Role.SUPER_ADMIN).exists():
        return None
    try:
        return create_user(actor=None, email=email, password=password, roles=[Role.SUPER_ADMIN])
    except errors.EmailTaken:
        # Anyone may have registered that address, so it is never promoted.
        raise errors.EmailTaken("ADMIN_EMAIL names an account that exists without SUPER_ADMIN.") from None
    except Invalid as invalid:
        raise Invalid(*(Fault(f"ADMIN_{fault.field.upper()}", fault.message) for fault in invalid.faults)) from None


def update_user(*, actor: User, user_id: int, roles: Iterable[Role] | None = None, **changes: Any) -> User:
    if "email" in changes:
        changes["email"] = canonical_email(changes["email"])
        if (other := User.objects.with_address(changes["email"])) and other.pk != user_id:
            raise errors.EmailTaken
    try:
        with transaction.atomic():
            # The lock stops two superusers from demoting each other at the same time.
            superusers = Group.objects.select_for_update().get(name=Role.SUPER_ADMIN).user_set
            user = User.objects.get(pk=user_id)
            was_superuser, old_roles = user.is_superuser, user.roles
            changed = save_changes(user, changes)
            if roles is not None:
                _set_roles(user, roles)
            if was_superuser and not superusers.filter(is_active=True).exists():
                raise errors.LastSuperAdmin
            if not user.is_active:
                save_changes(user, {"session_salt": uuid.uuid4()})
                keys.revoke_all(actor=actor, user=user)
            if changed:
                audit.record("accounts.user.changed", user, actor=actor, fields=changed)
            if user.roles != old_roles:
                audit.record("accounts.user.roles_changed", user, actor=actor, before=old_roles, after=user.roles)
    except IntegrityError:
        raise errors.EmailTaken from None
    return user


def change_password(*, actor: User | None, user: User, password: str) -> None:
    """Set a new password, which ends all of the user's tokens, browser sessions and API keys."""
    _validate_user(user, password)
    user.password = make_password(password)
    with transaction.atomic():
        user.save(update_fields=["password"])
        keys.revoke_all(actor=actor, user=user)
        audit.record("accounts.user.password_changed", user, actor=actor)


def send_password_reset(*, email: str, address: str, query: str = "") -> None:
    """Mail a password reset link, without revealing whether the account exists.

    The link works once, because its token depends on the old password. `query` is appended to it, to carry `next`.
    """
    RESETS.spend(address)
    user = User.objects.with_address(email)
    with transaction.atomic():
        if user and user.is_active and RESET_MAILS.admits(user.email):
            encoded_id = urlsafe_base64_encode(force_bytes(user.pk))
            link = reverse("reset-password", args=[encoded_id, default_token_generator.make_token(user)])
            outbox.queue_mail(
                purpose="accounts.password_reset",
                to=user.email,
                subject=str(_("Choose a new password")),
                template="accounts/mail/reset",
                context={"url": settings.PUBLIC_URL + link + query},
            )
            audit.record("accounts.user.reset_requested", user, actor=None)


def _set_roles(user: User, roles: Iterable[Role]) -> None:
    user.groups.set(Group.objects.filter(name__in=list(roles)))
    vars(user).pop("roles", None)


def _validate_user(user: User, password: str) -> None:
    faults: list[Fault] = []
    try:
        user.clean_fields(exclude=["password"])
    except ValidationError as error:
        faults += [Fault(field, text) for field, texts in error.message_dict.items() for text in texts]
    try:
        password_validation.validate_password(password, user)
    except ValidationError as error:
        faults += [Fault("password", text) for text in error.messages]
    if faults:
        raise Invalid(*faults)
