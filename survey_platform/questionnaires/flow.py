"""What a set of answers comes to, under a definition."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from survey_platform.questionnaires import patterns, values
from survey_platform.questionnaires.definition import Definition, Page, Type
from survey_platform.questionnaires.wording import BadValue


@dataclass
class Outcome:
    """By item name: the values to keep, and what is wrong."""

    values: dict[str, Any] = field(default_factory=dict)
    faults: dict[str, BadValue] = field(default_factory=dict)


def assess(definition: Definition, answers: Mapping[str, object], *, finished: bool = True) -> Outcome:
    """Check every answer. Required ones are demanded only of a `finished` response."""
    outcome = Outcome()
    with patterns.shared_time():
        for item in definition.inputs:
            try:
                value = values.clean(item, answers.get(item.name))
                if finished and item.required is True:
                    values.demand(item, value)
            except BadValue as fault:
                outcome.faults[item.name] = fault
                fault.value = answers.get(item.name)
            else:
                if value is not None:
                    outcome.values[item.name] = value
    for page in definition.pages:
        _check_exclusive(page, outcome)
    return outcome


def _check_exclusive(page: Page, outcome: Outcome) -> None:
    ticked = [item for item in page.items if item.type is Type.BOOLEAN and outcome.values.get(item.name)]
    for item in ticked:
        if item.exclusive and len(ticked) > 1:
            outcome.faults[item.name] = BadValue("exclusive", label=item.label)
