from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from survey_platform.foundations.times import zone_named


@dataclass(frozen=True)
class ReadingOptions:
    """The options with which a user says how to read a file, where the file itself does not show it."""

    dateOrder: str = ""
    decimalMark: str = ""
    encoding: str = ""
    language: str = ""
    sheet: str = ""
    ignore: str = ""
    again: bool = False
    summaryRows: str = ""
    timeZone: str = ""
    optionsAs: str = ""


def _validate_zone(name: str) -> None:
    if zone_named(name) is None:
        raise forms.ValidationError(_("Must be the name of a time zone, such as Europe/Paris."))


def _choice(label: str, *choices: tuple[str, str]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", "Tell from each column"), *choices])


class ReadingForm(forms.Form):
    """Validates `ReadingOptions` for the admin, the API and the management commands."""

    dateOrder = _choice(
        "Dates (dateOrder)", ("dmy", "Day first: 03/04 is 3 April"), ("mdy", "Month first: 03/04 is 4 March")
    )
    decimalMark = _choice(
        "Numbers (decimalMark)", ("point", "Decimal point: 1,234.5"), ("comma", "Decimal comma: 1.234,5")
    )
    optionsAs = _choice("Options (optionsAs)", ("labels", "Labels, as people see them"), ("values", "Stored values"))
    summaryRows = forms.ChoiceField(
        label="Rows of totals (summaryRows)",
        required=False,
        choices=[("", "Point them out"), ("skip", "Skip: leave them out"), ("keep", "Keep: import them too")],
    )
    timeZone = forms.CharField(
        label="Time zone (timeZone)",
        required=False,
        max_length=60,
        validators=[_validate_zone],
        help_text="Of times that do not say theirs, if it is not the site's: Europe/Paris, for one.",
    )
    ignore = forms.CharField(
        label="Columns to ignore", required=False, help_text="Their headings or letters, with commas between."
    )
    sheet = forms.CharField(required=False, max_length=100, help_text="In a workbook with several.")
    encoding = forms.CharField(
        required=False, max_length=40, help_text="If letters come out wrong: windows-1250, for one."
    )
    language = forms.CharField(required=False, max_length=40, widget=forms.HiddenInput)
    again = forms.BooleanField(
        label="Import again", required=False, help_text="Even if this file has been imported before."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""

    @property
    def options(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in ReadingForm.base_fields}
