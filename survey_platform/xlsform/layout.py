"""Imports groups as pages. Pages do not nest, so each gets the conditions of all the groups around it."""

from dataclasses import dataclass, field

from survey_platform.questionnaires.definition import Document, Type, given, spelled
from survey_platform.xlsform.formulas import all_of
from survey_platform.xlsform.languages import LocalizedText
from survey_platform.xlsform.outline import Node, UniqueNames
from survey_platform.xlsform.questions import Questions
from survey_platform.xlsform.workbook import Row

_Conditions = tuple[str | None, ...]
_ONE_SCREEN = ("field-list", "table-list")


@dataclass
class Layout:
    """Builds a questionnaire's pages and endings from an XLSForm's groups and questions."""

    questions: Questions
    # The setting `style: pages`, under which each question outside a field-list has a page to itself.
    is_paged: bool
    pages: list[Document] = field(default_factory=list)
    endings: list[Document] = field(default_factory=list)
    # The row of each page's group, by the page's name.
    origins: dict[str, Row] = field(default_factory=dict)
    _names: UniqueNames = field(default_factory=UniqueNames)
    # Group labels not yet used in a title. Each is used once, since repeating them all would fill a phone's screen.
    _pending_labels: list[LocalizedText] = field(default_factory=list)

    def add(self, group: Node, conditions: _Conditions = (), outer_title: LocalizedText = "") -> None:
        row, languages = group.row, self.questions.languages
        conditions = (*conditions, self.questions.formulas.take(row, "relevant"))
        label, depth = languages.take(row, "label"), len(self._pending_labels)
        self._pending_labels.append(label)
        title, items = label or outer_title, self._note(group, "hint")
        if group.has_appearance(*_ONE_SCREEN):
            self._add_page(group, conditions, title, items + self._child_items(group))
        else:
            for child in group.children:
                if child.is_group and child.row.extras.get("as") != "matrix":
                    self._add_page(group, conditions, title, items)
                    self.add(child, conditions, title)
                    items = []
                    continue
                more = self._items(child)
                if self.is_paged and has_visible_item(items) and has_visible_item(more):
                    self._add_page(group, conditions, title, items)
                    items = []
                items += more
            self._add_page(group, conditions, title, items)
        del self._pending_labels[depth:]

    def _add_page(self, group: Node, conditions: _Conditions, title: LocalizedText, items: list[Document]) -> None:
        row, languages = group.row, self.questions.languages
        role = row.extras.get("as")
        if not items and not role:
            return
        if has_visible_item(items) or role:
            title, self._pending_labels = languages.joined(" › ", *self._pending_labels) or title, []
        name = self._names.allocate(str(row.extras.get("name") or group.name or "page"))
        page: Document = {"name": name, "title": title, "relevant": all_of(*conditions), "items": items}
        page |= {key: row.extras.get(key) for key in ("can_go_back", "can_cancel")}
        page["continue_label"] = languages.take(row, "continue_label")
        for extra_group in filter(_is_other_options, group.children):
            extra_group.has_appearance(*_ONE_SCREEN)
            label = languages.take(extra_group.row, "label")
            page["other_options"] = given({"title": label, "items": self._child_items(extra_group)})
        self.origins[name] = row
        (self.endings if role == "ending" else self.pages).append(given(page))

    def _child_items(self, group: Node) -> list[Document]:
        return [item for child in group.children if not _is_other_options(child) for item in self._items(child)]

    def _items(self, node: Node) -> list[Document]:
        """Return a node's items. A group nested within one screen becomes a note with its label, then its items."""
        if node.row.extras.get("as") == "filler":
            node.row.take_all()
            return []
        if not node.is_group:
            return self.questions.items(node)
        node.has_appearance(*_ONE_SCREEN)
        condition, items = self.questions.formulas.take(node.row, "relevant"), self._child_items(node)
        if node.row.extras.get("as") == "matrix" and _is_intact_matrix(node, items):
            items = [self._matrix(node, items)]
        elif has_visible_item(items):
            items = [*self._note(node, "label"), *self._note(node, "hint"), *items]
        return [given(item | {"relevant": all_of(condition, item.get("relevant"))}) for item in items]

    def _note(self, group: Node, column: str) -> list[Document]:
        if not (text := self.questions.languages.take(group.row, column)):
            return []
        name = self.questions.names.allocate(f"{group.name[:90] or 'group'}_{column}")
        self.questions.origins[name] = group.row
        return [{"name": name, "type": Type.NOTE, "label": text}]

    def _matrix(self, group: Node, items: list[Document]) -> Document:
        rows = [
            given({"value": child.row.extras.get("value", child.name), "label": item.get("label")})
            for child, item in zip(group.children, items, strict=True)
        ]
        defaults = {spelled(row["value"]): item.get("default") for row, item in zip(rows, items, strict=True)}
        self.questions.origins[group.name] = group.row
        return {
            **items[0],
            **{key: self.questions.languages.take(group.row, key) for key in ("label", "hint", "constraint_message")},
            "name": group.name,
            "type": Type.MATRIX,
            "rows": rows,
            "default": given(defaults) or None,
            "constraint": group.row.extras.get("constraint"),
        }


def has_visible_item(items: list[Document]) -> bool:
    return any(item["type"] is not Type.CALCULATE for item in items)


def _is_other_options(node: Node) -> bool:
    return node.is_group and node.row.extras.get("as") == "other_options"


def _is_intact_matrix(group: Node, items: list[Document]) -> bool:
    """Return whether an exported matrix is intact: its rows differ only in their names, labels and defaults."""
    rest = [{key: item[key] for key in item.keys() - {"name", "label", "default"}} for item in items]
    is_alike = all(keys == rest[0] and keys["type"] is Type.SELECT_ONE and "constraint" not in keys for keys in rest)
    return is_alike and 0 < len(items) == len(group.children)
