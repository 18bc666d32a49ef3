import hashlib
import json
from datetime import datetime, time
from typing import Any, ClassVar

from django import forms
from django.contrib.admin.widgets import AdminSplitDateTime

from survey_platform.foundations.refusals import Refusal
from survey_platform.foundations.times import end_of, validate_moment
from survey_platform.pages.forms import add_refusal


class DayAndTimeField(forms.SplitDateTimeField):
    """A date with an optional time. A date alone means the start of that day, or its end with `is_an_end`."""

    widget = AdminSplitDateTime

    def __init__(self, *, is_an_end: bool = False, **kwargs: Any) -> None:
        help_text = f"A date without a time means the {'end' if is_an_end else 'start'} of that day."
        super().__init__(help_text=help_text, **kwargs)
        self.is_an_end = is_an_end

    def compress(self, data_list: Any) -> datetime | None:
        day, clock = data_list or (None, None)
        if day and clock is None:
            return end_of(day) if self.is_an_end else super().compress((day, time.min))
        return super().compress(data_list)


class ServiceAdminForm(forms.BaseForm):
    """A mixin for every admin form. It shows a service's refusal, and detects a concurrent edit of a field."""

    refusal: ClassVar[Refusal | None] = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.SplitDateTimeField):
                field.validators.append(validate_moment)

    @property
    def shown(self) -> str:
        """Return a hash of each field's stored value. The page posts them back, for `clean` to compare."""
        return " ".join(map(self._digest, self.fields))

    def clean(self) -> None:
        super().clean()
        if self.refusal:
            add_refusal(self, self.refusal)
        if "shown" in self.data:
            for name in self.changed_data:
                if self._digest(name) not in self.data["shown"].split():
                    self.add_error(
                        name,
                        "Somebody else changed this after you opened the page. Reload to see their change, "
                        "or save again to replace it.",
                    )

    def _digest(self, name: str) -> str:
        return hashlib.sha256(json.dumps([name, self.initial.get(name)], default=str).encode()).hexdigest()[:12]
