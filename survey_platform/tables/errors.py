from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from survey_platform.foundations.refusals import Conflict, Fault, Invalid, Refusal


class Unreadable(Invalid):
    def __init__(self, why: StrOrPromise) -> None:
        super().__init__(Fault("file", str(why)))


class AlreadyImported(Conflict):
    code = "ALREADY_IMPORTED"
    message = _("This file was already imported here. To import it a second time, choose the option 'again'.")


class TooBigForAWorkbook(Refusal):
    code = "TOO_BIG_FOR_XLSX"


class ExportFailed(Refusal):
    status = 500
    code = "EXPORT_FAILED"
