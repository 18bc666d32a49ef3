"""The item types. Other code asks a type what to do, and does not compare its name."""

from survey_platform.questionnaires.items import Item
from survey_platform.questionnaires.types import boolean, choice, number, read_only, temporal, text
from survey_platform.questionnaires.types.base import Family, ItemType, Shape

__all__ = ["ANY_TEXT", "ITEM_TYPES", "Family", "ItemType", "Shape", "type_named", "type_of"]

ITEM_TYPES: dict[str, type[ItemType]] = {
    "note": read_only.Note,
    "html": read_only.Html,
    "text": text.ShortText,
    "long_text": text.LongText,
    "email": text.Email,
    "integer": number.Integer,
    "number": number.Number,
    "date": temporal.Date,
    "time": temporal.Time,
    "datetime": temporal.DateTime,
    "boolean": boolean.Boolean,
    "select_one": choice.SelectOne,
    "select_multiple": choice.SelectMultiple,
    "rating": number.Rating,
    "matrix": choice.Matrix,
    "ranking": choice.Ranking,
    "calculate": read_only.Calculation,
}
# The type to assume for an item whose definition is not known.
ANY_TEXT = "long_text"

# The types are instantiated on import, so that a class without a required method or attribute fails at start-up.
_INSTANCES = {name: type_class() for name, type_class in ITEM_TYPES.items()}


def type_named(name: str) -> ItemType:
    return _INSTANCES[name]


def type_of(item: Item) -> ItemType:
    return _INSTANCES[item.type]
