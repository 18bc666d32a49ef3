"""Groups as pages. Pages do not nest, so each takes the conditions of all the groups around it."""

from dataclasses import dataclass, field

from survey_platform.questionnaires.definition import Document, Type, given, spelled
from survey_platform.xlsform.formulas import all_of
from survey_platform.xlsform.outline import Names, Node
from survey_platform.xlsform.questions import Questions
from survey_platform.xlsform.tongues import Wording
from survey_platform.xlsform.workbook import Row

_ONE_SCREEN = ("field-list", "table-list")


@dataclass
class Layout:
    questions: Questions
    # The setting `style: pages`, under which each question outside a field-list has a page to itself.
    is_paged: bool
    pages: list[Document] = field(default_factory=list)
    endings: list[Document] = field(default_factory=list)
    # By a page's name, the row of its group.
    origins: dict[str, Row] = field(default_factory=dict)
    _names: Names = field(default_factory=Names)
    # The labels of groups that have had no page yet. Titles that named every group around would fill a phone.
    _unshown: list[Wording] = field(default_factory=list)

    def add(self, group: Node, conditions: tuple[str | None, ...] = (), outer_title: Wording = "") -> None:
        row, tongues = group.row, self.questions.tongues
        conditions = (*conditions, self.questions.formulas.take(row, "relevant"))
        label, depth = tongues.take(row, "label"), len(self._unshown)
        self._unshown.append(label)
        title, items = label or outer_title, self._note(group, "hint")
        if group.appears(*_ONE_SCREEN):
            self._page(group, conditions, title, items + self._inside(group))
        else:
            for child in group.children:
                if child.is_group and child.row.own.get("as") != "matrix":
                    self._page(group, conditions, title, items)
                    self.add(child, conditions, title)
                    items = []
                    continue
                more = self._items(child)
                if self.is_paged and shows(items) and shows(more):
                    self._page(group, conditions, title, items)
                    items = []
                items += more
            self._page(group, conditions, title, items)
        del self._unshown[depth:]

    def _page(self, group: Node, conditions: tuple[str | None, ...], title: Wording, items: list[Document]) -> None:
        row, tongues = group.row, self.questions.tongues
        role = row.own.get("as")
        if not items and not role:
            return
        if shows(items) or role:
            title, self._unshown = tongues.joined(" › ", *self._unshown) or title, []
        name = self._names.free(str(row.own.get("name") or group.name or "page"))
        page: Document = {"name": name, "title": title, "relevant": all_of(*conditions), "items": items}
        page |= {key: row.own.get(key) for key in ("can_go_back", "can_cancel")}
        page["continue_label"] = tongues.take(row, "continue_label")
        for aside in filter(_is_aside, group.children):
            aside.appears(*_ONE_SCREEN)
            page["other_options"] = given({"title": tongues.take(aside.row, "label"), "items": self._inside(aside)})
        self.origins[name] = row
        (self.endings if role == "ending" else self.pages).append(given(page))

    def _inside(self, group: Node) -> list[Document]:
        return [item for child in group.children if not _is_aside(child) for item in self._items(child)]

    def _items(self, node: Node) -> list[Document]:
        """A group within one screen becomes a note of its label, and its items."""
        if node.row.own.get("as") == "filler":
            node.row.take_all()
            return []
        if not node.is_group:
            return self.questions.items(node)
        node.appears(*_ONE_SCREEN)
        condition, items = self.questions.formulas.take(node.row, "relevant"), self._inside(node)
        if node.row.own.get("as") == "matrix" and _are_rows(node, items):
            items = [self._matrix(node, items)]
        elif shows(items):
            items = [*self._note(node, "label"), *self._note(node, "hint"), *items]
        return [given(item | {"relevant": all_of(condition, item.get("relevant"))}) for item in items]

    def _note(self, group: Node, column: str) -> list[Document]:
        if not (text := self.questions.tongues.take(group.row, column)):
            return []
        name = self.questions.names.free(f"{group.name[:90] or 'group'}_{column}")
        self.questions.origins[name] = group.row
        return [{"name": name, "type": Type.NOTE, "label": text}]

    def _matrix(self, group: Node, items: list[Document]) -> Document:
        rows = [
            given({"value": child.row.own.get("value", child.name), "label": item.get("label")})
            for child, item in zip(group.children, items, strict=True)
        ]
        defaults = {spelled(row["value"]): item.get("default") for row, item in zip(rows, items, strict=True)}
        self.questions.origins[group.name] = group.row
        return {
            **items[0],
            **{key: self.questions.tongues.take(group.row, key) for key in ("label", "hint", "constraint_message")},
            "name": group.name,
            "type": Type.MATRIX,
            "rows": rows,
            "default": given(defaults) or None,
            "constraint": group.row.own.get("constraint"),
        }


def shows(items: list[Document]) -> bool:
    return any(item["type"] is not Type.CALCULATE for item in items)


def _is_aside(node: Node) -> bool:
    return node.is_group and node.row.own.get("as") == "other_options"


def _are_rows(group: Node, items: list[Document]) -> bool:
    """An exported matrix is one again if its rows still differ only in their names, labels and defaults."""
    rest = [{key: item[key] for key in item.keys() - {"name", "label", "default"}} for item in items]
    is_alike = all(each == rest[0] and each["type"] is Type.SELECT_ONE and "constraint" not in each for each in rest)
    return is_alike and 0 < len(items) == len(group.children)
