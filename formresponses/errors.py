from django.utils.translation import gettext_lazy as _

from survey_platform.foundations.refusals import Conflict, NotFound, Refusal


class ProjectNotFound(NotFound):
    code = "PROJECT_NOT_FOUND"
    message = _("Project not found.")


class FormNotFound(NotFound):
    code = "FORM_NOT_FOUND"
    message = _("Form not found.")


class VersionNotFound(NotFound):
    code = "FORM_VERSION_NOT_FOUND"
    message = _("Form version not found.")


class FieldNotFound(NotFound):
    code = "FIELD_NOT_FOUND"
    message = _("Field not found.")


class UserNotFound(NotFound):
    code = "USER_NOT_FOUND"
    message = _("User not found.")


class ResponseNotFound(NotFound):
    code = "RESPONSE_NOT_FOUND"
    message = _("Response not found.")


class WrongProject(Refusal):
    status = 422
    code = "PROJECT_MISMATCH"
    message = _("This form version belongs to another project.")


class SlugTaken(Conflict):
    code = "SLUG_TAKEN"
    message = _("This slug is already in use.")


class SchemaInUse(Conflict):
    code = "SCHEMA_HAS_RESPONSES"
    message = _("A schema with responses cannot change. Make a new version instead.")


class SchemaChanged(Conflict):
    code = "SCHEMA_CHANGED"
    message = _("The schema changed while the file was being checked. Send it again.")


class ProjectInUse(Conflict):
    code = "HAS_RESPONSES"
    message = _("A project with responses cannot be deleted. Switch it off instead, with ativo: false.")


class FormInUse(ProjectInUse):
    message = _("A form with responses cannot be deleted. Make it private instead, with isPublic: false.")


class VersionInUse(ProjectInUse):
    message = _("A version with responses cannot be deleted. Deactivate it instead, or make a new one.")
