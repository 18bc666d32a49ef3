"""Validates a set of answers."""

from collections.abc import Iterable

from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import INPUTS, Item
from survey_platform.questionnaires.flow.texts import Texts
from survey_platform.questionnaires.wording import BadValue


class Faults(Texts):
    """The part of `Flow` that checks answers. It needs `Texts` for the messages that the author wrote."""

    def faults(self, items: Iterable[Item], *, finished: bool = True) -> dict[str, BadValue]:
        """Return the errors in these items' answers, by name. A missing answer is an error only if `finished`."""
        found = {}
        for item in items:
            if (item.type in INPUTS or item.blocks) and self.is_shown(item):
                try:
                    self._check(item, finished)
                except BadValue as fault:
                    found[item.name] = BadValue(fault.reason, label=self.word(fault.label)) if fault.label else fault
                    found[item.name].value = self.answers.get(item.name)
        return found

    def _check(self, item: Item, finished: bool) -> None:
        if item.name in self._invalid:
            raise self._invalid[item.name]
        value = self._values.get(item.name)
        if finished and item.blocks:
            raise BadValue("blocked")
        if finished and self.is_required(item):
            values.demand(item, value, self.word(item.required_message))
        if value is not None and not self._is_true(item.constraint, item.name, "constraint"):
            raise BadValue("constraint", self.word(item.constraint_message))
