"""The type whose answer is yes or no."""

from typing import Any

from survey_platform.questionnaires.expressions.casts import Single
from survey_platform.questionnaires.items import Item, Scalar
from survey_platform.questionnaires.types.base import INPUT_KEYS, Family, ScalarType
from survey_platform.questionnaires.wording import BadValue


class Boolean(ScalarType):
    title, menu_position = "Yes or no", 6
    family, value_type = Family.BOOLEAN, bool
    keys = INPUT_KEYS | {"exclusive"}
    template, xlsform_type = "tiles.html", "select_one"

    def clean(self, item: Item, value: object) -> bool:
        if isinstance(value, str):
            value = {"true": True, "false": False}.get(value.strip().lower())
        if not isinstance(value, bool):
            raise BadValue("not_a_boolean")
        return value

    def to_expression(self, value: Any) -> Single:
        return bool(value)

    def fixed_choices(self, item: Item) -> list[tuple[Scalar, str]]:
        return [(True, "Yes"), (False, "No")]
