"""The types whose answer is made of the values of options."""

from collections.abc import Sequence
from typing import Any

from survey_platform.questionnaires.expressions.casts import Rows, Selection, Single, Value, as_text, members, string
from survey_platform.questionnaires.items import Item, Option, Scalar, identity, is_blank, spelled
from survey_platform.questionnaires.types.base import (
    INPUT_KEYS,
    Counted,
    Family,
    Fields,
    ItemType,
    LocalFormats,
    Shape,
    Translate,
)
from survey_platform.questionnaires.wording import BadValue


class ChoiceType(ItemType):
    family = Family.CHOICE
    keys = INPUT_KEYS | {"options", "option_filter"}
    template = "choices.html"

    def to_fields(self, item: Item, value: Any, formats: LocalFormats) -> Fields:
        return {None: list(map(identity, _as_list(value)))}

    def from_fields(self, item: Item, fields: Fields) -> object:
        return _chosen_values(item, fields)[None]

    def display(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> list[str]:
        return [_option_label(item, chosen, translate) for chosen in _as_list(value)]

    def quote(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> str:
        return ", ".join(_option_label(item, chosen, translate) for chosen in _as_list(value))

    def to_expression(self, value: Any) -> Single:
        return Selection(list(map(as_text, value)))

    def from_expression(self, item: Item, result: Value) -> object:
        by_text = {as_text(option.value): option.value for option in item.options}
        if self.shape is Shape.CHOICE:
            return by_text.get(string(result))
        return [by_text.get(member) for member in members(result)]

    def count(self, item: Item, value: Any) -> Counted:
        return [(None, option.id) for option in map(item.option, _as_list(value)) if option]


class SelectOne(ChoiceType):
    title, menu_position = "Single choice", 1
    shape, input_type, xlsform_type = Shape.CHOICE, "radio", "select_one"

    def clean(self, item: Item, value: object) -> Scalar:
        return _find_option(item, value).value

    def from_fields(self, item: Item, fields: Fields) -> object:
        return next(iter(_chosen_values(item, fields)[None]), None)

    def to_expression(self, value: Any) -> Single:
        return Selection([value]) if isinstance(value, str) else as_text(value)

    def export_cell(self, item: Item, part: None, value: Any) -> Any:
        return value


class SelectMultiple(ChoiceType):
    title, menu_position = "Multiple choice", 2
    shape, input_type, xlsform_type = Shape.LIST, "checkbox", "select_multiple"
    keys = ChoiceType.keys | {"min", "max"}
    limit_labels = ("Fewest choices", "Most choices")

    def clean(self, item: Item, value: object) -> list[Scalar]:
        chosen = _find_options(item, value)
        exclusive_option = next((option for option in chosen if option.exclusive), None)
        if exclusive_option is None:
            self.check_range(item, len(chosen), "too_few", "too_many")
        elif len(chosen) > 1:
            raise BadValue("exclusive", label=exclusive_option.label)
        marked = set(chosen)
        return [option.value for option in item.options if option in marked]

    def export_parts(self, item: Item) -> Sequence[Option]:
        return item.options

    def export_codes(self, item: Item) -> list[tuple[Any, str]]:
        return [(1, "Chosen"), (0, "Not chosen")]

    def export_cell(self, item: Item, part: Option, value: Any) -> Any:
        # The cell is empty if the response's version did not have the option.
        return int(identity(part.value) in map(identity, value)) if item.option(part.value) else None


class Ranking(ChoiceType):
    title, menu_position = "Ranking", 14
    shape, template, xlsform_type = Shape.ORDER, "ranking.html", "rank"

    def clean(self, item: Item, value: object) -> list[Scalar]:
        order = _find_options(item, value)
        if len(order) < len(item.options):
            raise BadValue("incomplete_ranking")
        return [option.value for option in order]

    def display(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> list[str]:
        return [f"{rank}. {_option_label(item, chosen, translate)}" for rank, chosen in enumerate(value, 1)]

    def export_parts(self, item: Item) -> Sequence[Option]:
        return item.options

    def export_codes(self, item: Item) -> list[tuple[Any, str]]:
        return [(1, "First place")]

    def export_cell(self, item: Item, part: Option, value: Any) -> Any:
        return next((rank for rank, chosen in enumerate(value, 1) if identity(chosen) == identity(part.value)), None)

    def count(self, item: Item, value: Any) -> Counted:
        return [(option.id, rank) for rank, option in enumerate(map(item.option, value), 1) if option]


class Matrix(ChoiceType):
    """Asks one choice for each row. Where an expression or a text names one row, the value is a single option's."""

    title, menu_position = "Matrix", 13
    # XLSForm has no matrix, so each row is exported as a question of this type.
    shape, template, xlsform_type = Shape.MAP, "matrix.html", "select_one"
    keys = ChoiceType.keys | {"rows"}

    def clean(self, item: Item, value: object) -> dict[str, Scalar] | None:
        rows = [spelled(row.value) for row in item.rows]
        if not isinstance(value, dict) or value.keys() - rows:
            raise BadValue("not_a_row")
        return {row: _find_option(item, value[row]).value for row in rows if not is_blank(value.get(row))} or None

    def to_fields(self, item: Item, value: Any, formats: LocalFormats) -> Fields:
        return {row.id: [identity(chosen)] for row, chosen in item.answered_rows(value)}

    def from_fields(self, item: Item, fields: Fields) -> object:
        chosen = _chosen_values(item, fields)
        return {spelled(row.value): chosen[row.id][0] for row in item.rows if chosen[row.id]}

    def display(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> list[str]:
        rows = item.answered_rows(value)
        return [f"{translate(row.label)}: {_option_label(item, chosen, translate)}" for row, chosen in rows]

    def quote(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> str:
        if isinstance(value, dict):
            return "; ".join(self.display(item, value, translate, formats))
        return _option_label(item, value, translate)

    def to_expression(self, value: Any) -> Single:
        return Rows(list(map(as_text, value.values()))) if isinstance(value, dict) else as_text(value)

    def export_parts(self, item: Item) -> Sequence[Option]:
        return item.rows

    def export_cell(self, item: Item, part: Option, value: Any) -> Any:
        return value.get(spelled(part.value))

    def count(self, item: Item, value: Any) -> Counted:
        return [(row.id, option.id) for row, chosen in item.answered_rows(value) if (option := item.option(chosen))]


def _find_option(item: Item, value: object) -> Option:
    option = item.option(value)
    if option is None:
        raise BadValue("not_an_option")
    return option


def _find_options(item: Item, value: object) -> list[Option]:
    if not isinstance(value, list):
        raise BadValue("not_an_option")
    options = [_find_option(item, chosen) for chosen in value]
    if len(set(options)) < len(options):
        raise BadValue("repeated_option")
    return options


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _option_label(item: Item, chosen: Any, translate: Translate) -> str:
    option = item.option(chosen)
    return translate(option.label) if option else spelled(chosen)


def _chosen_values(item: Item, fields: Fields) -> dict[int | None, list[Scalar]]:
    """Return the values of the options that each field holds."""
    by_text = {identity(option.value).replace("\r\n", "\n"): option.value for option in item.options}
    try:
        return {key: [by_text[text] for text in texts if text] for key, texts in fields.items()}
    except KeyError:
        raise BadValue("not_an_option") from None
