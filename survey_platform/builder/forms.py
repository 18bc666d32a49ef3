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
        """The order of keys counts too: it is that of a map's fields."""
        try:
            return json.dumps(initial) != json.dumps(self.to_python(data))
        except forms.ValidationError:
            return True

    def bound_data(self, data: Any, initial: Any) -> Any:
        return data

    def prepare_value(self, value: Any) -> str:
        """What was typed is shown again exactly as it was."""
        if value is None:
            return ""
        return value if isinstance(value, str) else json.dumps(value, indent=2, ensure_ascii=False)
