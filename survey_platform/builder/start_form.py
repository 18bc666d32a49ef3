"""The add page's choice of what a new questionnaire starts from."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.utils.html import format_html

from survey_platform.accounts.models import User
from survey_platform.builder import documents, drafts
from survey_platform.builder.forms import DocumentField
from survey_platform.builder.subjects import Subject
from survey_platform.foundations.refusals import Invalid
from survey_platform.questionnaires.definition import Document
from survey_platform.xlsform.importing import Imported, read_xlsform
from survey_platform.xlsform.report import FormRefused, FormUnsupported

_MOST_LISTED = 100


@cache
def _load_starters(folder: Path) -> dict[str, Document]:
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(folder.glob("*.json"))}


class StartForm(forms.ModelForm[Any]):
    """The add form. Once it is valid, `document` is the first draft. The admin subclasses it for each request."""

    subject_class: ClassVar[type[Subject]]
    actor: ClassVar[User]
    copyable: ClassVar[QuerySet[Any]]

    start = forms.ChoiceField(label="Start from", initial="nothing", widget=forms.RadioSelect({"class": "starts"}))
    original = forms.ModelChoiceField[Any](None, label="Copy", required=False, help_text="Its questions, as drafted.")
    pasted = DocumentField(label="JSON", required=False, help_text="As the API takes it.")
    xlsform = forms.FileField(label="XLSForm", required=False, help_text="An .xlsx, .xls or .ods workbook.")
    skip_unsupported = forms.BooleanField(
        label="Leave out what is not supported",
        required=False,
        help_text="Repeats, media, GPS and external data. Each row that is left out is listed.",
    )

    imported: Imported | None = None
    suggested: Sequence[documents.Suggestion] = ()

    @classmethod
    def fields_for(cls, subject_class: type[Subject]) -> list[str]:
        hidden = ("xlsform", "skip_unsupported") if subject_class.is_flat else ()
        return [name for name in cls.declared_fields if name not in hidden]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.starters = _load_starters(self.subject_class.starters)
        starts = [
            ("nothing", "Nothing", "An empty page."),
            *((key, starter["title"], starter["summary"]) for key, starter in self.starters.items()),
            ("copy", "A copy", "The questions of one that you already have."),
            ("json", "JSON", "Paste it from the API or another site."),
        ]
        if not self.subject_class.is_flat:
            starts.append(("xlsform", "An XLSForm", "A workbook made for ODK or KoboToolbox."))
        fields: dict[str, Any] = self.fields
        fields["start"].choices = [(key, format_html("<b>{}</b> <span>{}</span>", *words)) for key, *words in starts]
        fields["original"].queryset = self.copyable
        listed = [*self.copyable.filter(pk=self.initial.get("original")), *self.copyable[:_MOST_LISTED]]
        fields["original"].widget.choices = list({row.pk: str(row) for row in listed}.items())

    def clean(self) -> None:
        super().clean()
        match self.cleaned_data.get("start"):
            case "nothing":
                self.document = self._with_defaults(documents.blank())
            case "copy" if original := self.cleaned_data.get("original"):
                self.document = drafts.working_draft(self.subject_class(original, self.actor)).document
            case "copy" if "original" not in self.errors:
                self.add_error("original", "Choose the one to copy.")
            case "json" if "pasted" not in self.errors:
                try:
                    self.document = self.subject_class.imported(self.cleaned_data["pasted"])
                except Invalid as refusal:
                    self.add_error("pasted", refusal.message)
            case "xlsform" if "xlsform" not in self.errors:
                self._read_xlsform()
            case key if key in self.starters:
                self.document = self._with_defaults(self.subject_class.imported(self.starters[key]["content"]))
                self.suggested = documents.suggestions_in(self.document)

    def _with_defaults(self, document: Document) -> Document:
        """Turn on the default switches, unless this is a form, whose schema cannot hold them."""
        return document if self.subject_class.is_flat else documents.with_default_switches(document)

    def _read_xlsform(self) -> None:
        if not (file := self.cleaned_data.get("xlsform")):
            self.add_error("xlsform", "Choose the file.")
            return
        try:
            data = file.read(settings.MAX_UPLOAD_BYTES + 1)
            self.imported = read_xlsform(data, skip_unsupported=self.cleaned_data["skip_unsupported"])
        except FormRefused as refusal:
            summary = refusal.message
            if isinstance(refusal, FormUnsupported):
                summary += " To leave them out, tick the box below and choose the file again."
            self.add_error("xlsform", forms.ValidationError([summary, *map(str, refusal.faults)]))
        else:
            self.document = self.imported.definition
