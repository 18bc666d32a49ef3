from survey_platform.foundations.refusals import Conflict, NotFound


class NoSuchAccount(NotFound):
    message = "There is no account with this number."


class CannotEraseOneself(Conflict):
    message = "You cannot erase your own account. Another superuser can."
