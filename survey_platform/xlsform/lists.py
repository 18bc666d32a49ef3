"""Items' options as the lists of a choices sheet."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from survey_platform.questionnaires.definition import TEXT_KEYS, Document, Scalar, given, spelled
from survey_platform.questionnaires.expressions.syntax import parse
from survey_platform.questionnaires.types import type_named
from survey_platform.xlsform.idioms import choice_name, odk_name, replace_nodes
from survey_platform.xlsform.workbook import MEDIA, OWN_COLUMN, column_of

_YES_OR_NO = [{"value": "true", "label": "Yes"}, {"value": "false", "label": "No"}]
_RESERVED = {"name", "list_name", "media", OWN_COLUMN, *MEDIA, *TEXT_KEYS}


@dataclass
class Lists:
    # Gives a text's cells, one for each language, under a column's name.
    wording: Callable[[str, object], Document]
    rows: list[Document] = field(default_factory=list)
    _names: dict[str, str] = field(default_factory=dict)

    def add(self, item: Document) -> tuple[str, str]:
        """The name of the item's list, which it shares with others like it, and its filter over that list."""
        options = _YES_OR_NO if type_named(item["type"]).value_type is bool else list(map(given, item["options"]))
        option_filter, columns = _filter(item.get("option_filter") or "", options)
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
            own = {
                "value": None if option["value"] == name else option["value"],
                "exclusive": option.get("exclusive") or None,
            }
            for form in (option, *(option | given(each) for each in option.get("alternatives", ()))):
                yield {
                    "name": name,
                    **self.wording("label", form.get("label", spelled(form["value"]))),
                    **{column: spelled(_attribute(form, word)) for word, column in columns.items()},
                    OWN_COLUMN: given(own),
                }


def _filter(text: str, options: list[Document]) -> tuple[str, dict[str, str]]:
    """A filter in XLSForm's words, and the column that each of ours needs."""
    if not text:
        return "", {}
    text = replace_nodes(text, lambda node: "value" if node.kind == "dot" else None)
    columns = {}
    for word in sorted({node.value for node in parse(text).walk() if node.kind == "word"}):
        if word in ("name", "value") and all(_attribute(each, word) == choice_name(each["value"]) for each in options):
            continue
        columns[word] = f"by_{word}" if column_of(word)[0] in _RESERVED or column_of(word)[0] != word.lower() else word
        if odk_name(word) != word:
            columns[word] = f"by_{len(columns)}"
    return replace_nodes(text, lambda node: columns.get(node.value, "name") if node.kind == "word" else None), columns


def _attribute(option: Document, word: str) -> Scalar:
    value: Scalar = option.get("attributes", {}).get(word, option["value"] if word in ("name", "value") else "")
    return value
