from typing import Any

from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.definition import Document
from survey_platform.questionnaires.xlsform.exporting import write_xlsform


def export_xlsform(*, actor: User | None, row: Any, definition: Document) -> bytes:
    """Of a survey or an interview that the caller may change. Raises `Invalid` for a draft with problems."""
    check(definition)
    data = write_xlsform(row.title, definition)
    audit.record(f"{row._meta.label_lower}.exported", row, actor=actor, owner_id=row.creator_id, format="xlsform")
    return data
