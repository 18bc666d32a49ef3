import json
from typing import Any

from django import forms
from django.conf import settings

from survey_platform.foundations import strict_json
from survey_platform.foundations.refusals import Refusal, TooLarge


def read_document(text: str) -> Any:
    if len(text.encode()) > settings.MAX_DEFINITION_BYTES:
        raise TooLarge(settings.MAX_DEFINITION_BYTES)
    return strict_json.loads(text)


class DocumentField(forms.JSONField):
    """A definition or schema in a text area, read as strictly as the API reads it."""

    widget = forms.Textarea({"rows": 24, "class": "json", "spellcheck": "false"})

    def to_python(self, value: Any) -> Any:
        if not value:
            return None
        try:
            return read_document(value)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from None

    def has_changed(self, initial: Any, data: Any) -> bool:
        """Treat a new order of keys as a change too, because it is the order of a form's fields."""
        try:
            return json.dumps(initial) != json.dumps(self.to_python(data))
        except forms.ValidationError:
            return True

    def bound_data(self, data: Any, initial: Any) -> Any:
        return data

    def prepare_value(self, value: Any) -> str:
        """Format a document as JSON. Text that the user typed is shown again unchanged."""
        if value is None:
            return ""
        return value if isinstance(value, str) else json.dumps(value, indent=2, ensure_ascii=False)
