from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.questionnaires.definition import Definition, Item
from survey_platform.questionnaires.types import Shape, type_of

MOST_CHOICES = 100_000


def has_booleans(item: Item) -> bool:
    """Whether the contract shows the item as one or more boolean inputs."""
    return type_of(item).value_type is bool or type_of(item).shape is Shape.LIST


def apart(item: Item, shown: list[Item]) -> bool:
    """The contract's `exclusive` reaches every boolean on a screen, so a list with such an option needs its own."""
    beside = [item, *filter(has_booleans, shown)]
    return (
        has_booleans(item) and len(beside) > 1 and any(option.exclusive for each in beside for option in each.options)
    )


def check_fits_the_contract(definition: Definition) -> None:
    """Each row of a matrix and each place of a ranking repeats all the options."""
    for item in definition.inputs:
        lists = len(item.options) if type_of(item).shape is Shape.ORDER else len(item.rows)
        if lists * len(item.options) > MOST_CHOICES:
            raise Invalid(
                Fault("definition", f"'{item.name}' would put more than {MOST_CHOICES} choices on one screen.")
            )
