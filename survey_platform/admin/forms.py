"""Between an admin form and a service."""

from typing import Any

from django import forms
from django.utils.text import camel_case_to_spaces

from survey_platform.api.refusals import Refusal


def changes_in(form: forms.BaseForm) -> dict[str, Any]:
    return {name: form.cleaned_data[name] for name in form.changed_data}


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Show each fault at its field, or above the form."""
    for fault in refusal.faults:
        head = fault.field.partition(".")[0].partition("[")[0]
        field = camel_case_to_spaces(head).replace(" ", "_")
        form.add_error(field if field in form.fields else None, fault.message if head == fault.field else str(fault))
    if not refusal.faults:
        form.add_error(None, refusal.message)
