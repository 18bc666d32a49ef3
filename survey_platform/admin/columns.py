"""Factories for common admin columns and actions. Assign the result to an attribute of a `ModelAdmin`."""

from operator import attrgetter
from typing import Any

from django.contrib import admin
from django.db.models import Model

from survey_platform.admin.labels import multiline_text, status_badge
from survey_platform.admin.links import changelist_url, link


def status_column(*, is_sortable: bool = False) -> Any:
    display = admin.display(description="status", ordering="status" if is_sortable else None)
    return display(lambda self, row: status_badge(row.status))


def text_column(heading: str, attribute: str) -> Any:
    """Return a column that shows user-written text with its line breaks."""
    return admin.display(description=heading)(lambda self, row: multiline_text(attrgetter(attribute)(row)))


def related_list_column(heading: str, text: str, model: type[Model], filter_name: str) -> Any:
    """Return a column that links to another model's list, filtered to this row."""
    return admin.display(description=heading)(
        lambda self, row: link(changelist_url(model, **{filter_name: row.pk}), text)
    )


def button_action(button_method: Any, *, done: str) -> Any:
    """Return an admin action that runs a button's method on each selected row."""

    @admin.action(description=button_method.button.label)
    def action(self: Any, request: Any, rows: Any) -> None:
        self.for_each(request, rows, lambda row: button_method(self, request, row), done=done)

    return action
