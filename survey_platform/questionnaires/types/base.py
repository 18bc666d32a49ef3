"""The interface that every item type implements, and the base class of the types with a single value."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum, auto
from typing import Any, Protocol

from django.utils.translation import gettext as _

from survey_platform.foundations.texts import trimmed
from survey_platform.questionnaires.expressions.casts import Single, Value, as_text, string
from survey_platform.questionnaires.items import Item, Option, Scalar, Text, spelled
from survey_platform.questionnaires.wording import BadValue

# The texts in an item's form fields: under each row's id, or under `None` if the item has no rows.
Fields = Mapping[int | None, list[str]]
# Puts one of the questionnaire's texts into the reader's language.
Translate = Callable[[Text], str]
# Pairs for the results to count: the id of a row or an option, if there is one, and the value.
Counted = Iterable[tuple[int | None, Scalar]]

ITEM_KEYS = frozenset({"id", "name", "type", "label", "hint", "relevant"})
INPUT_KEYS = ITEM_KEYS.union(
    ["required", "required_message", "default", "default_expression", "constraint", "constraint_message"]
)
# The Arabic decimal mark, the minus sign, the full-width signs, and the marks of direction, which are dropped.
_SIGNS = str.maketrans("\u066b\u2212．－＋：", ".-.-+:", "\u061c\u200e\u200f")


class Shape(StrEnum):
    """The structure of a stored value. The APIs and XLSForm branch on this, and never on a type's name."""

    NONE = auto()
    SCALAR = auto()  # A string, a number or a boolean.
    CHOICE = auto()  # One option's value.
    LIST = auto()  # Some options' values, in the order of the options.
    ORDER = auto()  # Every option's value, in the order that the respondent gave them.
    MAP = auto()  # A map from each row's value, as text, to an option's value.


class Family(StrEnum):
    """A group of types that conditions, results and imports treat alike."""

    DISPLAY = auto()
    TEXT = auto()
    NUMBER = auto()
    TEMPORAL = auto()
    BOOLEAN = auto()
    CHOICE = auto()
    CALCULATION = auto()


class LocalFormats(Protocol):
    """Writes numbers and dates for one language and country. `local_formats.LocaleFormatter` implements it."""

    @property
    def date_form(self) -> str: ...
    def write(self, item: Item, value: Any) -> str: ...
    def show_number(self, number: int | float) -> str: ...
    def show_moment(self, iso: str) -> str: ...


class ItemType(ABC):
    """The behaviour of one type of item. A subclass must define the unset attributes and abstract methods."""

    # The type's name in the builder's menu, and its position there.
    title: str
    menu_position: int
    family: Family
    shape: Shape
    # The keys that an item of this type may have in a definition.
    keys: frozenset[str]
    # The file in `templates/questionnaires/items/` that draws it.
    template: str
    # The type of the exported XLSForm row, and a constraint for any rule that this type adds to that one.
    xlsform_type: str
    xlsform_constraint = ""
    # What a scalar value stands for: `str`, `int`, `float`, `bool`, `date`, `time` or `datetime`.
    value_type: type = object
    # For a number, date or time: the reason for refusing a value that is not one.
    unreadable_reason = ""
    # The `type` of its HTML input.
    input_type = "text"
    # The builder's labels for `min` and `max`, and the values that they have when a definition leaves them out.
    limit_labels = ("Smallest", "Largest")
    default_limits: Mapping[str, int] = {}
    # Whether the answer is one of the whole numbers from `min` to `max`.
    is_scale = False
    # Whether the answer is the respondent's own words, with no format to follow.
    is_free_text = False
    is_multiline = False
    # Whether the label is written in HTML.
    has_html_label = False

    def __init__(self) -> None:
        if missing := [name for name in ItemType.__annotations__ if not hasattr(self, name)]:
            raise TypeError(f"The item type {type(self).__name__} must set {', '.join(missing)}.")

    @property
    def has_local_format(self) -> bool:
        """Whether the way to type an answer depends on the respondent's language and country."""
        return bool(self.unreadable_reason) and not self.is_scale

    @abstractmethod
    def clean(self, item: Item, value: object) -> Any:
        """Validate a non-blank value and return its stored form, or raise `BadValue`."""

    @abstractmethod
    def to_fields(self, item: Item, value: Any, formats: LocalFormats) -> Fields:
        """Return the texts with which a page's fields show the value. A draft's value may not have been cleaned."""

    @abstractmethod
    def from_fields(self, item: Item, fields: Fields) -> object:
        """Return the value that a page's fields hold, not yet cleaned, or raise `BadValue`."""

    @abstractmethod
    def quote(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> str:
        """Return the value as part of a sentence. Without `formats`, numbers and dates are written as stored."""

    @abstractmethod
    def to_expression(self, value: Any) -> Single:
        """Return what `${name}` gives in an expression."""

    @abstractmethod
    def from_expression(self, item: Item, result: Value) -> object:
        """Return the result of a `default_expression` as an answer, not yet cleaned."""

    @abstractmethod
    def export_cell(self, item: Item, part: Any, value: Any) -> Any:
        """Return the cell in the column of `part`, which is one of `export_parts`."""

    @abstractmethod
    def count(self, item: Item, value: Any) -> Counted:
        """Return what the results count for this value."""

    def display(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> list[str]:
        """Return the lines that show the value by itself."""
        return [self.quote(item, value, translate, formats)]

    def export_parts(self, item: Item) -> Sequence[Option | None]:
        """Return the options or rows that each have a column in an export. `None` is a column for the whole item."""
        return [None]

    def export_codes(self, item: Item) -> list[tuple[Any, str]]:
        """Return the codes in its columns, each with its meaning, for the codebook."""
        return [(option.value, str(option.label)) for option in item.options]

    def fixed_choices(self, item: Item) -> list[tuple[Scalar, str]]:
        """Return the values and English labels of a type that offers choices without having options."""
        return []

    def expected(self, item: Item, formats: LocalFormats) -> str:
        """Describe the format that a typed answer must have, if it has one."""
        return ""

    def input_mode(self, item: Item) -> str:
        """Return the `inputmode` of its HTML input, which chooses a phone's keyboard."""
        return ""

    def clean_limit(self, limit: Any, /) -> Any:
        """Return a definition's `min` or `max`, or raise `BadValue`. By default it is a length or a count."""
        if type(limit) is not int:
            raise BadValue("not_an_integer")
        if limit < 0:
            raise BadValue("too_small", limit=0)
        return limit

    def check_range(self, item: Item, measure: Any, below: str, above: str) -> None:
        """Raise `BadValue`, with the reason `below` or `above`, if `measure` is outside the item's limits."""
        if item.min is not None and measure < self.comparable(item.min):
            raise self.limit_error(below, item.min)
        if item.max is not None and measure > self.comparable(item.max):
            raise self.limit_error(above, item.max)

    def comparable(self, limit: Any, /) -> Any:
        """Return a limit in the form in which it is compared with an answer."""
        return limit

    def limit_error(self, reason: str, limit: Any) -> BadValue:
        fault = BadValue(reason, limit=spelled(limit))
        # A number or a date is later rewritten in the reader's format. A length or a count stays plain digits.
        fault.limit = limit if self.unreadable_reason else None
        return fault


class ScalarType(ItemType):
    """A type whose value is one string, number or boolean, in one field and one column."""

    shape = Shape.SCALAR
    keys = INPUT_KEYS | {"min", "max"}
    template = "text.html"

    def to_fields(self, item: Item, value: Any, formats: LocalFormats) -> Fields:
        return {None: [spelled(value)]}

    def from_fields(self, item: Item, fields: Fields) -> object:
        return next(iter(fields[None]), "") or None

    def quote(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> str:
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        return formats.show_number(value) if formats and isinstance(value, int | float) else spelled(value)

    def to_expression(self, value: Any) -> Single:
        return as_text(value)

    def from_expression(self, item: Item, result: Value) -> object:
        return str(string(result))

    def export_cell(self, item: Item, part: None, value: Any) -> Any:
        return value

    def count(self, item: Item, value: Any) -> Counted:
        return [(None, value)]


def in_ascii(text: str) -> str:
    """Strip a text, and convert any script's digits and signs, such as a full-width minus, to ASCII."""
    if text.isascii():
        return text.strip()
    return re.sub(r"\d", lambda digit: str(int(digit[0])), trimmed(text).translate(_SIGNS))
