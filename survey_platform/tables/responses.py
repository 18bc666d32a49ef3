"""What the exports of survey responses, form responses and visits have in common."""

from collections.abc import Mapping
from typing import Any

from survey_platform.questionnaires.definition import Definition
from survey_platform.responses.kinds import ResponseKind
from survey_platform.tables.kinds import Export


class ResponseExport(Export):
    """One subject's responses, with a column for each question after the export's own columns."""

    kind: ResponseKind

    def __init_subclass__(cls) -> None:
        cls.name, cls.app = cls.kind.export_name, cls.kind.subject_model._meta.app_label
        cls.subjects, cls.subject_field = cls.kind.subject_model, cls.kind.subject_field

    def definitions(self, subject: Any, query: Mapping[str, str]) -> dict[int, Definition]:
        return self.kind.definitions(subject)

    def answers(self, row: Any) -> tuple[int, Mapping[str, Any]]:
        return self.kind.version_number(row), self.kind.values_of(row)
