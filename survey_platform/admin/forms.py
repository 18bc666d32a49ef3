import hashlib
import json
from typing import Any, ClassVar

from django import forms

from survey_platform.api.refusals import Refusal
from survey_platform.forms import add_refusal
from survey_platform.moments import validate_moment


class GuardedForm(forms.BaseForm):
    """Mixed into every admin form. It shows a service's refusal, and notices a second editor."""

    refusal: ClassVar[Refusal | None] = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.SplitDateTimeField):
                field.validators.append(validate_moment)

    @property
    def shown(self) -> str:
        """A digest of each stored value, which the page sends back."""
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
