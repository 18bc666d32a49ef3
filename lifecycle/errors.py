from django.utils.translation import gettext_lazy as _

from survey_platform.foundations.refusals import Conflict, NotFound, Refusal


class SurveyNotFound(NotFound):
    code = "SURVEY_NOT_FOUND"
    message = "Survey not found"


class CollectorNotFound(NotFound):
    code = "COLLECTOR_NOT_FOUND"
    message = "Collector not found"


class ResponseNotFound(NotFound):
    code = "RESPONSE_NOT_FOUND"
    message = "Response not found"


class CollectorInactive(Refusal):
    """Raised whenever a link accepts no response. The message gives the reason."""

    code = "COLLECTOR_INACTIVE"


class IdentityRequired(Refusal):
    code = "IDENTITY_REQUIRED"
    message = "This survey takes responses only from people who are signed in."


class IdentityConflict(Refusal):
    code = "VALIDATION_ERROR"
    message = "Identity validation failed: this response does not fit the survey's identity mode."


class ResponseCompleted(Refusal):
    code = "RESPONSE_COMPLETED"
    message = "Response already completed"


class ResponseAlreadyCompleted(ResponseCompleted):
    """Raised on completing a response twice, for which the contract has another code than for saving too late."""

    code = "RESPONSE_ALREADY_COMPLETED"


class ResponseAbandoned(Refusal):
    code = "RESPONSE_ABANDONED"
    message = "This response was abandoned. Resume it first, where the survey allows that."


class RevisionConflict(Conflict):
    code = "REVISION_CONFLICT"

    def __init__(self, current: int) -> None:
        super().__init__(f"This response was saved elsewhere and is now at revision {current}. Load it again.")


class SurveyHasResponses(Conflict):
    code = "SURVEY_HAS_RESPONSES"
    message = "A survey with responses cannot be deleted. Close it instead."


class IdentityModeFixed(Conflict):
    code = "IDENTITY_MODE_FIXED"
    message = "The identity mode cannot change once a survey has a response."


class NotCompleted(Conflict):
    code = "RESPONSE_NOT_COMPLETED"
    message = "Only a completed response can be kept or excluded."


class NeverPublished(Conflict):
    code = "SURVEY_NOT_PUBLISHED"
    message = "A draft cannot be closed: it has never been open."


class AlreadyAnswered(CollectorInactive):
    message = _("You have already answered this survey.")


class InvitationRevoked(CollectorInactive):
    message = _("This invitation has been withdrawn.")


class InviteOnly(CollectorInactive):
    message = _("This survey is by invitation only. Use the personal link in your mail.")


class UnknownLink(NotFound):
    message = _("This link is not known. Check that all of it was copied.")


class InvitationNotFound(NotFound):
    code = "INVITATION_NOT_FOUND"
    message = "Invitation not found"


class NotInvitable(Conflict):
    code = "SURVEY_NOT_PUBLISHED"
    message = "Publish the survey first, or its links would lead nowhere."
