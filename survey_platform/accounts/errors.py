from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from survey_platform.foundations.refusals import AccessDenied, Conflict, NotFound, NotSignedIn, Refusal


class EmailTaken(Conflict):
    code = "EMAIL_TAKEN"
    message = _("An account with this e-mail address already exists.")


class RegistrationClosed(AccessDenied):
    code = "REGISTRATION_CLOSED"
    message = _("Registration is switched off on this site. Ask its operator for an account.")


class WrongCredentials(NotSignedIn):
    code = "INVALID_CREDENTIALS"
    message = _("The e-mail address or the password is wrong.")


class BadToken(NotSignedIn):
    code = "INVALID_TOKEN"
    message = _("The token is not valid or has expired. Sign in again.")


class LastSuperAdmin(Conflict):
    code = "LAST_SUPER_ADMIN"
    message = _("This is the only active SUPER_ADMIN. Give that role to someone else first.")


class StepLeft(Refusal):
    """The password was right, but the second step is missing. Sign-in pages redirect `user` to that step."""

    def __init__(self, user: AbstractBaseUser, message: str | None = None) -> None:
        super().__init__(message)
        self.user = user


class CodeRequired(StepLeft, NotSignedIn):
    code = "TWO_STEP_CODE_REQUIRED"
    message = _("This account has two-step sign-in. Send a code from its app, or a recovery code, as 'code'.")


class SetUpRequired(StepLeft, AccessDenied):
    code = "TWO_STEP_SETUP_REQUIRED"

    def __init__(self, user: AbstractBaseUser) -> None:
        message = _("Everyone who holds a role here needs two-step sign-in. Set it up at %(url)s")
        super().__init__(user, message % {"url": settings.PUBLIC_URL + reverse("sign-in")})


class WrongCode(NotSignedIn):
    code = "INVALID_TWO_STEP_CODE"
    message = _("The code is wrong, or has been used. Wait for the next one and try again.")


class SecretUnreadable(WrongCode):
    message = _("This site's secret key has changed, so it cannot check your app's codes. Use a recovery code.")


class SignedOutMeanwhile(Conflict):
    code = "SIGNED_OUT"
    message = _("This account's credentials have just changed. Sign in again.")


class TwoStepIsOff(Conflict):
    code = "TWO_STEP_OFF"
    message = _("Two-step sign-in is off.")


class TwoStepMustStay(AccessDenied):
    code = "TWO_STEP_MUST_STAY"
    message = _("Everyone who holds a role here needs two-step sign-in.")


class CannotResetOneself(AccessDenied):
    message = "Change your own two-step sign-in on your account page, which asks for a code."


class BadKey(BadToken):
    message = _("The API key is not valid, has expired or has been revoked.")


class KeyIsReadOnly(AccessDenied):
    code = "API_KEY_READ_ONLY"
    message = _("This API key may only read.")


class KeyNotAllowed(AccessDenied):
    code = "API_KEY_NOT_ALLOWED"
    message = _("An API key cannot manage credentials. Sign in, and use the access token.")


class KeyNameTaken(Conflict):
    code = "API_KEY_NAME_TAKEN"
    message = _("You already have a key with this name.")


class TooManyKeys(Conflict):
    code = "TOO_MANY_API_KEYS"

    def __init__(self, limit: int) -> None:
        super().__init__(_("The limit is %(limit)s keys for one account. Revoke one first.") % {"limit": limit})


class NoSuchKey(NotFound):
    code = "API_KEY_NOT_FOUND"
    message = _("You have no such key.")
