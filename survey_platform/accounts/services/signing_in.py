"""Checks a user's password, and then their two-step code if they have an authenticator."""

from datetime import timedelta

from cryptography.exceptions import InvalidTag
from django.contrib.auth import authenticate
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from survey_platform.accounts import errors, rules, selectors
from survey_platform.accounts.models import Authenticator, SignIn, User, canonical_email
from survey_platform.api.limits import Limit
from survey_platform.audit import services as audit
from survey_platform.foundations import emails
from survey_platform.foundations.refusals import Fault, Invalid, NotSignedIn

FAILED_SIGN_INS = Limit(
    "FAILED_SIGN_INS_PER_15_MINUTES", timedelta(minutes=15), _("failed sign-ins in 15 minutes for one account")
)
WRONG_CODES = Limit("WRONG_CODES_PER_HOUR", timedelta(hours=1), _("wrong codes an hour for one account"))


def check_credentials(*, email: str, password: str, address: str, code: str = "") -> User:
    """Return the user if the password and any second step are right. The API and the pages both sign in here."""
    user = _check_password(email, password, address)
    check_second_step(user=user, code=code, address=address)
    return user


def check_second_step(*, user: User, code: str, address: str) -> None:
    """Check a two-step code and use it up. Call it outside a transaction, or a wrong code is not counted."""
    authenticator = selectors.authenticator_of(user)
    if authenticator is None:
        if selectors.must_use_two_step(user):
            raise errors.SetUpRequired(user)
        return
    if not code:
        raise errors.CodeRequired(user)
    is_recovery = rules.is_recovery_code(code)
    # App codes can be guessed, so all IP addresses share one count. Recovery codes cannot, and are counted per IP
    # address, so that someone who has only the password cannot lock the owner out.
    limit_key = (address if is_recovery else "", f"{authenticator.pk} {is_recovery}")
    WRONG_CODES.spend(*limit_key)
    if not (_use_recovery_code if is_recovery else _use_app_code)(authenticator, code):
        raise errors.WrongCode
    WRONG_CODES.forget(*limit_key)


def confirm(*, user: User, password: str, code: str, address: str) -> None:
    """Check the password and code before credentials change, so that a stolen session or token is not enough."""
    try:
        _check_password(user.email, password, address)
    except errors.WrongCredentials:
        raise Invalid(Fault("password", gettext("The password is wrong."))) from None
    try:
        check_second_step(user=user, code=code, address=address)
    except NotSignedIn as refusal:
        raise Invalid(Fault("code", refusal.message)) from None


def hold(user: User) -> None:
    """Lock the user's row for a change of credentials, and refuse if another change has just signed them out."""
    current = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if current.get_session_auth_hash() != user.get_session_auth_hash():
        raise errors.SignedOutMeanwhile


def sign_out(*, sign_in: SignIn) -> None:
    sign_in.delete()


def forget_expired_sign_ins() -> None:
    now = timezone.now()
    SignIn.objects.filter(expires_at__lte=now).delete()
    Session.objects.filter(expire_date__lte=now).delete()


def _check_password(email: str, password: str, address: str) -> User:
    # Each spelling of a domain shares one count.
    account = min(emails.spellings(canonical_email(email)))
    # The attempt is counted first and cleared on success, so that parallel guesses cannot exceed the limit.
    FAILED_SIGN_INS.spend(address, account)
    user = authenticate(username=email, password=password)
    if not isinstance(user, User):
        raise errors.WrongCredentials
    FAILED_SIGN_INS.forget(address, account)
    return user


def _use_app_code(authenticator: Authenticator, code: str) -> bool:
    try:
        step = rules.time_step_of(code, authenticator.secret, timezone.now())
    except InvalidTag:
        raise errors.SecretUnreadable from None
    if step is None:
        return False
    return bool(Authenticator.objects.filter(pk=authenticator.pk, last_step__lt=step).update(last_step=step))


@transaction.atomic
def _use_recovery_code(authenticator: Authenticator, code: str) -> bool:
    user, codes = authenticator.user, authenticator.recovery_codes
    used, _kinds = codes.filter(digest=rules.recovery_digest(code, user.pk)).delete()
    if used:
        audit.record("accounts.user.recovery_code_used", user, actor=user, left=codes.count())
    return bool(used)
