"""Form fields and helpers for pages whose forms call a service."""

from typing import Any

from django import forms
from django.conf import settings
from django.utils.text import camel_case_to_spaces

from survey_platform.foundations.refusals import Refusal


class LongTextField(forms.CharField):
    """A text area that turns CRLF into LF, so that a line break counts as one character, as in the browser."""

    def __init__(self, *, rows: int = 4, **kwargs: Any) -> None:
        kwargs |= {"max_length": settings.MAX_TEXT_LENGTH, "widget": forms.Textarea({"rows": rows, "dir": "auto"})}
        super().__init__(**kwargs)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class EmailTextInput(forms.TextInput):
    """A text input for e-mail addresses. With `type="email"`, Chromium turns a domain's `ß` into `ss`."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"inputmode": "email", "autocapitalize": "none", "spellcheck": "false", **(attrs or {})})


def changed_values(form: forms.BaseForm) -> dict[str, Any]:
    return {name: form.cleaned_data[name] for name in form.changed_data}


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Add a refusal's faults to the form as errors, each on its field if the form has that field."""
    for fault in refusal.faults:
        head = fault.field.partition(".")[0].partition("[")[0]
        field = camel_case_to_spaces(head).replace(" ", "_")
        form.add_error(field if field in form.fields else None, fault.message if head == fault.field else str(fault))
    if not refusal.faults:
        form.add_error(None, refusal.message)
