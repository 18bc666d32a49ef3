import json
from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.text import Truncator

from formresponses import schemas, selectors
from formresponses.admin.forms import ProjectFilter
from formresponses.models import Form, FormResponse, FormVersion
from formresponses.services import responses
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.columns import status_column
from survey_platform.admin.filters import recent_filter
from survey_platform.admin.labels import multiline_text, removal_notice
from survey_platform.api.converters import IdConverter
from survey_platform.foundations.refusals import Invalid
from survey_platform.foundations.texts import folded
from survey_platform.questionnaires.definition import Item, identity, spelled
from survey_platform.questionnaires.types import type_of
from survey_platform.tables.admin.transfers import ExportAdmin


def _inputs(response: FormResponse) -> dict[str, Item]:
    """Return the response's questions by input name. Inputs are named by id, since a field may be called `status`."""
    return {f"answer_{item.id}": item for item in schemas.compiled(response.version.source).inputs}


def _input_for(item: Item, value: Any) -> forms.Field:
    """Return a form field for one answer. It accepts any value, because the service validates the answers."""
    help_text = "Needed to complete." if item.required else ""
    shared: dict[str, Any] = {"label": str(item.label), "required": False, "help_text": help_text}
    if labels := [(option.value, str(option.label)) for option in item.options] or type_of(item).fixed_choices(item):
        values = {identity(choice): choice for choice, _ in labels}
        choices = [("", "No answer"), *((identity(choice), label) for choice, label in labels)]
        return forms.TypedChoiceField(choices=choices, coerce=lambda key: values.get(key, key), **shared)
    if type_of(item).is_multiline or not set(str(value)).isdisjoint("\r\n"):
        return forms.CharField(strip=False, widget=forms.Textarea({"rows": 4, "class": "vLargeTextField"}), **shared)
    widget = forms.TextInput({"type": "date"} if type_of(item).value_type is date else {"class": "vTextField"})
    return forms.CharField(strip=False, widget=widget, **shared)


class AnswersForm(forms.ModelForm[FormResponse]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        values = selectors.values_of(self.instance)
        for name, item in _inputs(self.instance).items():
            if item.name in values:
                is_choice = isinstance(self.fields[name], forms.ChoiceField)
                self.initial[name] = (identity if is_choice else spelled)(values[item.name])


FormFilter = recent_filter("form", lambda user: Form.objects.order_by("-pk"), lookup="version__form")
VersionFilter = recent_filter(
    "version", lambda user: FormVersion.objects.select_related("form").defer("source").order_by("-pk")
)


class ResponseAdmin(ExportAdmin[FormResponse]):
    export_name = "form-responses"
    list_display = ["__str__", "version", "state", "excerpt", "answered_at"]
    list_filter = ["status", ProjectFilter, FormFilter, VersionFilter, "created_at"]
    search_fields = ["search_text"]
    search_help_text = "Search the answers, or a response's number."
    readonly_fields = [
        *("version", "project", "user", "started_at", "completed_at", "submitted_at", "created_at", "updated_at"),
        *("source", "channel", "utm_source", "utm_medium", "utm_campaign", "device_type", "os", "browser"),
        *("locale", "time_zone", "ip", "user_agent", "extra"),
    ]
    state = status_column()
    can_add = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[FormResponse]:
        return selectors.responses().prefetch_related("version__form").reverse()

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[FormResponse], search_term: str) -> Any:
        if not (term := search_term.strip()):
            return queryset, False
        return queryset.filter(Q(search_text__contains=folded(term)) | Q(pk=IdConverter().to_python(term))), False

    def get_fieldsets(self, request: HttpRequest, obj: FormResponse | None = None) -> list[Any]:
        notice = obj and obj.forgotten_at and removal_notice(obj.forgotten_at)
        return [
            (None, {"fields": ["version", "status"]}),
            ("Answers", {"fields": list(_inputs(obj)) if obj else [], "description": notice}),
            ("When, and from where", {"fields": self.readonly_fields[1:], "classes": ["collapse"]}),
        ]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        values = selectors.values_of(obj)
        inputs = {name: _input_for(item, values.get(item.name)) for name, item in _inputs(obj).items()}
        return super().get_form(request, obj, change, **{**kwargs, "form": type("AnswersForm", (AnswersForm,), inputs)})

    def save_model(self, request: HttpRequest, obj: FormResponse, form: Any, change: bool) -> None:
        inputs = _inputs(obj)
        answers = {item.name: form.cleaned_data[name] for name, item in inputs.items()}
        try:
            responses.update_response(actor=user_of(request), response_id=obj.pk, status=obj.status, answers=answers)
        except Invalid as invalid:
            names = {item.name: name for name, item in inputs.items()}
            raise Invalid(*(replace(fault, field=names[fault.field]) for fault in invalid.faults)) from None

    def delete_model(self, request: HttpRequest, obj: FormResponse) -> None:
        responses.delete_response(actor=user_of(request), response_id=obj.pk)

    @admin.display(description="answers")
    def excerpt(self, response: FormResponse) -> str:
        return Truncator(" · ".join(answer.value for answer in response.answers.all())).chars(70)

    @admin.display(description="metadata")
    def extra(self, response: FormResponse) -> str:
        return multiline_text(json.dumps(response.metadata, indent=2, ensure_ascii=False) if response.metadata else "")
