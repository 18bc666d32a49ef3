from survey_platform.api.refusals import AccessDenied, Conflict, NotSignedIn


class EmailTaken(Conflict):
    code = "EMAIL_TAKEN"
    message = "An account with this e-mail address already exists."


class RegistrationClosed(AccessDenied):
    code = "REGISTRATION_CLOSED"
    message = "Registration is switched off on this site. Ask its operator for an account."


class WrongCredentials(NotSignedIn):
    code = "INVALID_CREDENTIALS"
    message = "The e-mail address or the password is wrong."


class BadToken(NotSignedIn):
    code = "INVALID_TOKEN"
    message = "The token is not valid or has expired. Sign in again."


class LastSuperAdmin(Conflict):
    code = "LAST_SUPER_ADMIN"
    message = "This is the only active SUPER_ADMIN. Give that role to someone else first."
