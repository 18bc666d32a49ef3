"""Imports look-ups in the form's own choices sheet, such as `instance('list')/root/item[name = ${x}]/column`."""

import re
from collections.abc import Mapping

from survey_platform.questionnaires.expressions.syntax import LONGEST, REFERENCE
from survey_platform.xlsform.conventions import literal
from survey_platform.xlsform.outline import Outline
from survey_platform.xlsform.workbook import Row, parse_heading

INSTANCE = re.compile(r"""\binstance\(\s*['"]([^'"]{1,250})['"]\s*\)""")
LOOKUP = re.compile(rf"{INSTANCE.pattern}/root/item\[([^\[\]]{{1,500}})\]/([\w-]+)")
_KEY = rf"""({REFERENCE.pattern}|'[^']*'|"[^"]*"|\d+)"""
_BY_NAME = (re.compile(rf"name\s*=\s*{_KEY}"), re.compile(rf"{_KEY}\s*=\s*name"))


class Lookups:
    def __init__(self, lists: Mapping[str, list[Row]], outline: Outline) -> None:
        self.lists = lists
        self._list_of = {node.name: node.kind.list_name for node in outline.questions}

    def expand(self, expression: str) -> str:
        """Replace each look-up by name with plain conditions. Other look-ups stay as they are."""
        if len(expression) > LONGEST:
            return expression
        longer = LOOKUP.sub(lambda found: self._conditions(*found.groups()) or found[0], expression)
        return longer if len(longer) <= LONGEST else expression

    def _conditions(self, list_name: str, predicate: str, heading: str) -> str | None:
        key = next(filter(None, (pattern.fullmatch(predicate.strip()) for pattern in _BY_NAME)), None)
        rows, column = self.lists.get(list_name, []), parse_heading(heading)[0]
        if key is None or not any(column in row for row in rows):
            return None
        if column == "label" and self._list_of.get(key[2]) == list_name:
            return f"jr:choice-name({key[1]}, '{key[1]}')"
        # If two rows have the same name, the first one wins.
        cells = {row.peek("name"): row.peek(column) for row in reversed(rows)}
        cases = ", ".join(f"if({key[1]} = {literal(name)}, {literal(cell)}, '')" for name, cell in cells.items())
        if len(cases) > LONGEST:
            return None
        for row in rows:
            row.taken |= {"list_name", "name", column}
        return f"concat({cases})"
