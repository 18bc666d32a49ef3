from django.utils.translation import gettext_lazy as _

from survey_platform.api.refusals import AccessDenied, Conflict, NotSignedIn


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
