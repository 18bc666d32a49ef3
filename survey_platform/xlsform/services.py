from typing import Any

from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.definition import Document
from survey_platform.xlsform.exporting import Exported, build_export
from survey_platform.xlsform.report import Location, Report


def export_xlsform(*, actor: User | None, row: Any, definition: Document) -> bytes:
    return export_with_remarks(actor=actor, row=row, definition=definition).data


def export_with_remarks(*, actor: User | None, row: Any, definition: Document) -> Exported:
    """Export a survey or an interview that the caller may change. Raises `Invalid` for a draft with problems."""
    check(definition)
    report = Report()
    for setting in ("description", "closing_text"):
        if getattr(row, setting, ""):
            message = f"XLSForm has no place for the {setting.replace('_', ' ')}. It is left out."
            report.remark(Location("settings"), message)
    form = build_export(row.title, definition, report)
    audit.record(f"{row._meta.label_lower}.exported", row, actor=actor, owner_id=row.creator_id, format="xlsform")
    return form
