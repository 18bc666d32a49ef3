from django.utils.translation import gettext_lazy as _

from survey_platform.foundations.refusals import Conflict, NotFound, NotSignedIn


class InterviewNotFound(NotFound):
    code = "INTERVIEW_NOT_FOUND"
    message = _("There is no such interview.")


class VisitNotFound(NotFound):
    code = "VISIT_NOT_FOUND"
    message = _("There is no such visit.")


class GuestsNotAllowed(NotSignedIn):
    message = _("Sign in to take this interview.")


class SlugTaken(Conflict):
    code = "SLUG_TAKEN"
    message = _("Another interview has this slug.")
