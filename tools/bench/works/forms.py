"""A workload that submits responses to a public form."""

from typing import Any

from django.db import transaction

from formresponses.models import FormResponseField
from formresponses.services import forms
from formresponses.services.responses import submit_response
from survey_platform.accounts.models import User
from tools import seeding
from tools.bench.works.base import DISTINCT_REQUESTS, Request, Work
from tools.seeding import copy_rows


class FormAnswering(Work):
    """Uses the survey's questions. Forms have no multiple choice, so each of those becomes a single choice."""

    name, marker = "A form response of 20 answers", '"status":"COMPLETED"'
    _TYPES = {"select_one": "select", "select_multiple": "select", "integer": "number", "long_text": "textarea"}

    @transaction.atomic
    def __init__(self, owner: User, rows: int) -> None:
        """Seed `rows` responses, and as many answers in all."""
        schema = [item | {"type": self._TYPES.get(item["type"], item["type"])} for item in seeding.ITEMS]
        self.project = forms.create_project(actor=owner, name="Project")
        self.form = forms.create_form(actor=owner, project_id=self.project.pk, name="Form", is_public=True)
        version = forms.create_version(actor=owner, form_id=self.form.pk, schema=schema)
        first = submit_response(version=version, address="192.0.2.1", user_agent="", answers=self._answers())
        copy_rows(version.responses.all(), rows - 1, id="id + n", uncounted="0")
        copy_rows(first.answers.all(), rows // len(schema) - 1, response_id="response_id + n")

    def requests(self, count: int) -> list[Request]:
        path = f"/escuta-cidada-api/public/projetos/{self.project.slug}/forms/slug/{self.form.slug}/responses"
        return [Request.of("POST", path, {"fields": self._answers()}) for _ in range(DISTINCT_REQUESTS)]

    def stored(self) -> int:
        return FormResponseField.objects.count() // len(seeding.ITEMS)

    @staticmethod
    def _answers() -> dict[str, Any]:
        values = seeding.made_up_values()
        return {name: value[0] if isinstance(value, list) else value for name, value in values.items()}
