from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.questionnaires.definition import Definition, Item
from survey_platform.questionnaires.types import Shape, type_of

MOST_CHOICES = 100_000


def has_booleans(item: Item) -> bool:
    """Whether the contract shows the item as one or more boolean inputs."""
    return type_of(item).value_type is bool or type_of(item).shape is Shape.LIST


def needs_own_screen(item: Item, shown: list[Item]) -> bool:
    """Whether the item must start a new screen, because the contract's `exclusive` affects every boolean on one."""
    booleans = [item, *filter(has_booleans, shown)]
    is_exclusive = any(option.exclusive for boolean in booleans for option in boolean.options)
    return has_booleans(item) and len(booleans) > 1 and is_exclusive


def check_fits_the_contract(definition: Definition) -> None:
    """Refuse screens with too many choices. Each row of a matrix and each place of a ranking repeats the options."""
    for item in definition.inputs:
        lists = len(item.options) if type_of(item).shape is Shape.ORDER else len(item.rows)
        if lists * len(item.options) > MOST_CHOICES:
            message = f"'{item.name}' would put more than {MOST_CHOICES} choices on one screen."
            raise Invalid(Fault("definition", message))
