from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.questionnaires.definition import Definition, Item, Type

MOST_CHOICES = 100_000


def apart(item: Item, shown: list[Item]) -> bool:
    """The contract's `exclusive` reaches every boolean on a screen, so a list with such an option needs its own."""

    def has_booleans(each: Item) -> bool:
        return each.type in (Type.BOOLEAN, Type.SELECT_MULTIPLE)

    beside = [item, *filter(has_booleans, shown)]
    return (
        has_booleans(item) and len(beside) > 1 and any(option.exclusive for each in beside for option in each.options)
    )


def check_fits_the_contract(definition: Definition) -> None:
    """Each row of a matrix and each place of a ranking repeats all the options."""
    for item in definition.inputs:
        lists = len(item.options) if item.type is Type.RANKING else len(item.rows)
        if lists * len(item.options) > MOST_CHOICES:
            raise Invalid(
                Fault("definition", f"'{item.name}' would put more than {MOST_CHOICES} choices on one screen.")
            )
