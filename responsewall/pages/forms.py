from django import forms

from responsewall.models import Reply
from responsewall.states import Level, Medium, Sort
from survey_platform.pages.forms import EmailTextInput, LongTextField


class WallQueryForm(forms.Form):
    """The wall's query parameters. A URL may be old or mistyped, so an invalid value falls back to its default."""

    sort = forms.ChoiceField(choices=Sort.choices, required=False)
    level = forms.ChoiceField(choices=Level.choices, required=False)
    page = forms.IntegerField(min_value=1, max_value=10**9, required=False)


class ReplyForm(forms.ModelForm[Reply]):
    level = forms.ChoiceField(label="Level of government", choices=[("", "Choose one"), *Level.choices])
    medium = forms.ChoiceField(label="How the reply came", choices=[("", "Choose one"), *Medium.choices])
    text = LongTextField(
        label="What they said",
        help_text="It is published as you write it, so leave out addresses and anything else that is private.",
        rows=7,
    )
    comment = LongTextField(label="Your comment", required=False, rows=2)
    send_verification = forms.BooleanField(
        label="Ask the representative to verify it",
        help_text="We mail them the reply. If they confirm it, it is published with a badge.",
        required=False,
    )

    class Meta:
        model = Reply
        fields = [
            *("representative_name", "representative_title", "level", "medium", "text"),
            *("representative_email", "send_verification", "screenshot_url", "comment"),
            *("submitter_name", "is_anonymous", "submitter_email"),
        ]
        labels = {
            "representative_name": "Representative's name",
            "representative_title": "Their title",
            "representative_email": "Their e-mail address",
            "screenshot_url": "Link to a screenshot",
            "submitter_name": "Your name",
            "is_anonymous": "Keep my name private",
            "submitter_email": "Your e-mail address",
        }
        help_texts = {
            "is_anonymous": "Neither the wall nor the representative sees it.",
            "submitter_email": "Only moderators see it.",
        }
        widgets = {
            "screenshot_url": forms.URLInput(),
            "representative_name": forms.TextInput({"autocomplete": "off"}),
            "representative_email": EmailTextInput({"autocomplete": "off"}),
            "submitter_name": forms.TextInput({"autocomplete": "name"}),
            "submitter_email": EmailTextInput({"autocomplete": "email"}),
        }
