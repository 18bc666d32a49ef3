"""Switches two-step sign-in on and off. Either change ends all of the user's sessions and tokens."""

import uuid

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from survey_platform.accounts import errors, rules, selectors
from survey_platform.accounts.models import Authenticator, RecoveryCode, User
from survey_platform.accounts.services import keys, signing_in
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.refusals import Fault, Invalid


def switch_on(*, user: User, secret: str, new_code: str, password: str, code: str = "", address: str) -> list[str]:
    """Set up an authenticator and return the recovery codes. Replacing an old app needs a `code` from it."""
    step = _check_new_code(secret, new_code)
    signing_in.confirm(user=user, password=password, code=code, address=address)
    return _enrol(user, secret, step)


def switch_on_to_sign_in(*, user: User, secret: str, new_code: str) -> list[str]:
    """Set up an authenticator during sign-in, after `SetUpRequired`, and return the recovery codes."""
    if not selectors.lacks_required_two_step(user):
        raise errors.SignedOutMeanwhile
    return _enrol(user, secret, _check_new_code(secret, new_code))


def renew_recovery_codes(*, user: User, password: str, code: str, address: str) -> list[str]:
    signing_in.confirm(user=user, password=password, code=code, address=address)
    with transaction.atomic():
        signing_in.hold(user)
        authenticator = selectors.authenticator_of(user)
        if authenticator is None:
            raise errors.TwoStepIsOff
        authenticator.recovery_codes.all().delete()
        audit.record("accounts.user.recovery_codes_renewed", user, actor=user)
        return _make_recovery_codes(authenticator)


def switch_off(*, user: User, password: str, code: str, address: str) -> None:
    if selectors.must_use_two_step(user):
        raise errors.TwoStepMustStay
    signing_in.confirm(user=user, password=password, code=code, address=address)
    with transaction.atomic():
        signing_in.hold(user)
        _remove_authenticator(user)
        audit.record("accounts.user.two_step_switched_off", user, actor=user)


@transaction.atomic
def reset(*, actor: User | None, user: User) -> None:
    """Remove a user's lost authenticator and recovery codes. API keys go too, as a finder may have made one."""
    if actor is not None:
        selectors.require(actor, "accounts.change_user")
    if actor == user:
        raise errors.CannotResetOneself
    _remove_authenticator(user)
    keys.revoke_all(actor=actor, user=user)
    audit.record("accounts.user.two_step_reset", user, actor=actor)


def _check_new_code(secret: str, code: str) -> int:
    step = rules.time_step_of(code, secret, timezone.now())
    if step is None:
        message = _("This is not the code that the app should show now. Check that your phone's clock is right.")
        raise Invalid(Fault("new_code", message))
    return step


@transaction.atomic
def _enrol(user: User, secret: str, step: int) -> list[str]:
    signing_in.hold(user)
    _sign_out_everywhere(user)
    had_authenticator, _kinds = Authenticator.objects.filter(user=user).delete()
    if not had_authenticator:
        # These keys were created with a password alone.
        keys.revoke_all(actor=user, user=user)
    authenticator = Authenticator(user=user, last_step=step)
    authenticator.secret = secret
    authenticator.save()
    audit.record(f"accounts.user.two_step_{'moved' if had_authenticator else 'switched_on'}", user, actor=user)
    return _make_recovery_codes(authenticator)


def _make_recovery_codes(authenticator: Authenticator) -> list[str]:
    codes = [rules.new_recovery_code() for _index in range(rules.RECOVERY_CODES)]
    RecoveryCode.objects.bulk_create(
        RecoveryCode(authenticator=authenticator, digest=rules.recovery_digest(code, authenticator.user_id))
        for code in codes
    )
    return codes


def _remove_authenticator(user: User) -> None:
    _sign_out_everywhere(user)
    removed, _kinds = Authenticator.objects.filter(user=user).delete()
    if not removed:
        raise errors.TwoStepIsOff


def _sign_out_everywhere(user: User) -> None:
    save_changes(user, {"session_salt": uuid.uuid4()})
