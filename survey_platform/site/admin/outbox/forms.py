from typing import Any, ClassVar

from django import forms
from django.db.models import Model
from django.utils.text import capfirst

from survey_platform.accounts.models import User
from survey_platform.outbox.models import Subscription
from survey_platform.outbox.selectors import webhooks as selectors

EVERYTHING = "Everything that its owner may see"

_NEWEST_OFFERED = 500


def scope_label(row: Model) -> str:
    return f"{capfirst(row._meta.verbose_name)}: {row}"


class SubscriptionForm(forms.ModelForm[Subscription]):
    """The form for a webhook. It offers only the events and scopes that `owner` may subscribe to."""

    owner: ClassVar[User]

    scope = forms.ChoiceField(label="For", required=False)
    events = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple)

    class Meta:
        widgets = {"url": forms.URLInput({"class": "vLargeTextField"})}
        help_texts = {"url": "Each event is a signed POST. Use https: it carries people's answers."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        events = [(event.name, f"{event.label} ({event.name})") for event in selectors.offered_events(self.owner)]
        for name, choices in {"events": events, "scope": self._scopes()}.items():
            if isinstance(field := self.fields.get(name), forms.ChoiceField):
                field.choices = choices

    def _scopes(self) -> list[tuple[str, str]]:
        scopes = {"": EVERYTHING}
        for topic in selectors.offered_topics(self.owner):
            scopes |= {topic.scope_of(row): scope_label(row) for row in topic.visible(self.owner)[:_NEWEST_OFFERED]}
        # An old or deleted scope needs a choice of its own, or it would be shown and saved as "everything".
        if (chosen := self["scope"].value() if "scope" in self.fields else "") and chosen not in scopes:
            row = selectors.row_in_scope(self.owner, chosen)
            scopes[chosen] = scope_label(row) if row else "Something that is gone, or that you may not see"
        return list(scopes.items())
