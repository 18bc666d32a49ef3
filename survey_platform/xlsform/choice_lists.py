"""Exports the options of items as the lists of the choices sheet."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from survey_platform.questionnaires.definition import TEXT_KEYS, Document, Scalar, given, spelled
from survey_platform.questionnaires.expressions.syntax import parse
from survey_platform.questionnaires.types import type_named
from survey_platform.xlsform.conventions import choice_name, odk_name, replace_nodes
from survey_platform.xlsform.workbook import EXTRAS_COLUMN, MEDIA, parse_heading

_YES_OR_NO = [{"value": "true", "label": "Yes"}, {"value": "false", "label": "No"}]
_RESERVED = {"name", "list_name", "media", EXTRAS_COLUMN, *MEDIA, *TEXT_KEYS}


@dataclass
class ChoiceLists:
    # Takes a column's name and a text, and returns one cell for each language.
    text_cells: Callable[[str, object], Document]
    rows: list[Document] = field(default_factory=list)
    _names: dict[str, str] = field(default_factory=dict)

    def add(self, item: Document) -> tuple[str, str]:
        """Add an item's options, and return the list's name and the item's filter. Equal lists are shared."""
        options = _YES_OR_NO if type_named(item["type"]).value_type is bool else list(map(given, item["options"]))
        option_filter, columns = _translate_filter(item.get("option_filter") or "", options)
        rows = list(self._rows(options, columns))
        if repr(rows) not in self._names:
            name = self._names[repr(rows)] = f"{item['name'].replace('.', '_')}_{len(self._names) + 1}"
            self.rows += [{"list_name": name} | row for row in rows]
        return self._names[repr(rows)], option_filter

    def _rows(self, options: list[Document], columns: dict[str, str]) -> Iterator[Document]:
        seen: Counter[str] = Counter()
        for option in options:
            name = choice_name(option["value"])
            seen[name] += 1
            # The values 1 and "1" would have one name.
            name += f"~{seen[name]}" if seen[name] > 1 else ""
            extras = {
                "value": None if option["value"] == name else option["value"],
                "exclusive": option.get("exclusive") or None,
            }
            for variant in (option, *(option | given(other) for other in option.get("alternatives", ()))):
                yield {
                    "name": name,
                    **self.text_cells("label", variant.get("label", spelled(variant["value"]))),
                    **{column: spelled(_attribute(variant, word)) for word, column in columns.items()},
                    EXTRAS_COLUMN: given(extras),
                }


def _translate_filter(text: str, options: list[Document]) -> tuple[str, dict[str, str]]:
    """Translate an option filter to XLSForm. Also return the column for each attribute that it uses."""
    if not text:
        return "", {}
    text = replace_nodes(text, lambda node: "value" if node.kind == "dot" else None)
    columns = {}
    for word in sorted({node.value for node in parse(text).walk() if node.kind == "word"}):
        is_name = all(_attribute(option, word) == choice_name(option["value"]) for option in options)
        if word in ("name", "value") and is_name:
            continue
        column = parse_heading(word)[0]
        columns[word] = f"by_{word}" if column in _RESERVED or column != word.lower() else word
        if odk_name(word) != word:
            columns[word] = f"by_{len(columns)}"
    return replace_nodes(text, lambda node: columns.get(node.value, "name") if node.kind == "word" else None), columns


def _attribute(option: Document, word: str) -> Scalar:
    value: Scalar = option.get("attributes", {}).get(word, option["value"] if word in ("name", "value") else "")
    return value
