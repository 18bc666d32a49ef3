import unicodedata
import uuid
from functools import cached_property
from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from survey_platform.access.roles import Role
from survey_platform.foundations import emails
from survey_platform.foundations.encryption import Seal
from survey_platform.foundations.hashing import keyed_hash


def canonical_email(email: str) -> str:
    return unicodedata.normalize("NFKC", email).strip().lower()


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        if user := self.with_address(username or ""):
            return user
        raise User.DoesNotExist

    def with_address(self, email: str) -> "User | None":
        """Find a user by e-mail address: first as it is spelled, then with its domain in ASCII or in Unicode."""
        found = (self.filter(email=spelling).first() for spelling in emails.spellings(canonical_email(email)))
        return next(filter(None, found), None)


class User(AbstractBaseUser, PermissionsMixin):
    """An account. `is_staff` and `is_superuser` are derived from its roles, so they always agree with them."""

    email = models.EmailField("e-mail address", unique=True)
    name = models.CharField(max_length=150, blank=True)
    is_active = models.BooleanField(
        "active", default=True, help_text="A disabled account is signed out everywhere and cannot sign in."
    )
    joined_at = models.DateTimeField("joined", default=timezone.now)
    session_salt = models.UUIDField(default=uuid.uuid4, help_text="A new one ends every session and token.")

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        constraints = [models.UniqueConstraint(Lower("email"), name="one_account_for_each_address")]

    def __str__(self) -> str:
        return self.email

    def get_session_auth_hash(self) -> str:
        return keyed_hash("session", f"{self.password} {self.session_salt}")

    @cached_property
    def roles(self) -> list[Role]:
        held = {group.name for group in self.groups.all()}
        return [role for role in Role if role in held]

    @property
    def is_staff(self) -> bool:
        return bool(self.roles)

    @property
    def is_superuser(self) -> bool:  # type: ignore[override]
        return Role.SUPER_ADMIN in self.roles


class SignIn(models.Model):
    """One sign-in of an API client. Its tokens refer to this row, so deleting the row revokes them at once."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="sign_ins")
    password_stamp = models.CharField(max_length=64, help_text="Stops matching when the password changes.")
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Sign-in of user {self.user_id}"


class Authenticator(models.Model):
    """A user's authenticator app (TOTP). While this row exists, a password alone does not sign them in."""

    user = models.OneToOneField(User, models.CASCADE, related_name="authenticator")
    sealed_secret = models.BinaryField()
    last_step = models.BigIntegerField(help_text="The time step of the last code. Only a later one is accepted.")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Authenticator of user {self.user_id}"

    @property
    def secret(self) -> str:
        return str(self._seal.open(self.sealed_secret))

    @secret.setter
    def secret(self, secret: str) -> None:
        self.sealed_secret = self._seal.close(secret)

    @property
    def _seal(self) -> Seal:
        return Seal("authenticator", str(self.user_id))


class RecoveryCode(models.Model):
    """A single-use code for signing in without the authenticator app. It is deleted when it is used."""

    authenticator = models.ForeignKey(Authenticator, models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Recovery code {self.pk}"


class ApiKey(models.Model):
    """A bearer credential for a program. A request made with it has the current permissions of the key's user."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_keys")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    ending = models.CharField("ends in", max_length=4)
    is_read_only = models.BooleanField("read-only", default=False)
    created_at = models.DateTimeField("made", default=timezone.now)
    expires_at = models.DateTimeField("expires", null=True, blank=True, db_index=True)
    last_used_at = models.DateTimeField("last used", null=True, blank=True)

    class Meta:
        verbose_name = "API key"
        default_permissions = ("view",)
        constraints = [models.UniqueConstraint(fields=["user", "name"], name="one_key_of_a_name_for_each_user")]

    def __str__(self) -> str:
        return self.name
