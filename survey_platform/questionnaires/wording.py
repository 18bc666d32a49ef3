"""`BadValue`, the error for an invalid answer, and the message that a respondent sees for each reason."""

from typing import Any

from django.utils.translation import gettext_lazy as _

MESSAGES = {
    "required": _("An answer is required."),
    "not_text": _("Must be text."),
    "not_an_email": _("Must be an e-mail address, like name@example.org."),
    "not_a_number": _("Must be a number."),
    "not_an_integer": _("Must be a whole number."),
    "ambiguous_number": _("This number can be read in two ways."),
    "not_a_date": _("Must be a real date, written as YYYY-MM-DD."),
    "not_a_time": _("Must be a time of day, written as HH:MM."),
    "not_a_datetime": _("Must be a date and time, written as YYYY-MM-DD HH:MM."),
    "not_a_boolean": _("Must be true or false."),
    "not_an_option": _("Must be one of the options."),
    "not_a_row": _("Must name only this question's rows."),
    "too_short": _("Must have at least %(limit)s characters."),
    "too_long": _("Must have at most %(limit)s characters."),
    "too_small": _("Must be at least %(limit)s."),
    "too_large": _("Must be at most %(limit)s."),
    "too_early": _("Must be %(limit)s or later."),
    "too_late": _("Must be %(limit)s or earlier."),
    "too_few": _("Choose at least %(limit)s."),
    "too_many": _("Choose at most %(limit)s."),
    "no_match": _("Is not in the expected format."),
    "constraint": _("This answer is not allowed."),
    "blocked": _("You cannot go on with these answers. Go back and change them."),
    "not_on_screen": _("This is not on the current screen."),
    "repeated_option": _("Each option can be given only once."),
    "exclusive": _("“%(label)s” cannot be chosen together with another answer."),
    "not_alone": _("This cannot be chosen together with another answer."),
    "incomplete_ranking": _("Put every option in order."),
    "incomplete_matrix": _("Answer every row."),
}


class BadValue(Exception):
    # What was sent, where that is known.
    value: object = None
    # For an ambiguous typed answer: each possible meaning, written unambiguously.
    readings: tuple[str, ...] = ()
    # The stored form of the number, date or time that the answer exceeded. `LocaleFormatter.reword` localises it.
    limit: Any = None

    @property
    def typed(self) -> str:
        return str(self.value) if isinstance(self.value, str | int | float) else ""

    def __init__(self, reason: str, message: str = "", **details: object) -> None:
        self.reason = reason
        # The questionnaire's text that the message quotes. `Flow.faults` translates it.
        self.label: Any = details.get("label")
        self.message = message or str(MESSAGES[reason]) % details
        super().__init__(self.message)


def not_alone() -> BadValue:
    """Return the error for an exclusive boolean. It quotes no label, because it is reported at that input."""
    return BadValue("exclusive", str(MESSAGES["not_alone"]))
