"""The dependency graph of a definition's pages and items. It is built once for each parsed version."""

from collections.abc import Iterator
from functools import cached_property, lru_cache, reduce
from graphlib import TopologicalSorter
from operator import or_

from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Page, Text, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE, Node, parse

# The graph has a node for each item, one for each page's relevance, and this one for the choice of ending.
ENDING = "the ending"


def page_node(page: Page) -> str:
    return f"the page {page.name}"


class Logic:
    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.pages = {page_node(page): page for page in definition.pages}
        self.items: dict[str, Item] = {}
        self.parent_nodes: dict[str, str] = {}
        for page in (*definition.pages, *definition.endings):
            for item in (*page.items, *(page.other_options.items if page.other_options else ())):
                self.items[item.name] = item
                self.parent_nodes[item.name] = page_node(page) if page_node(page) in self.pages else ENDING
        self.endings = {item.name: ending for ending in definition.endings for item in ending.items}
        # `${grid.row}` is one row of a matrix.
        self.rows = {
            f"{item.name}.{spelled(row.value)}": (item.name, spelled(row.value))
            for item in self.items.values()
            for row in item.rows
        }
        # Kept here, since a large definition has more expressions than `parse` remembers.
        self.trees = {text: parse(text) for text in self._expressions()}

        self.dependencies = {node: self._references_in(page.relevant) for node, page in self.pages.items()}
        self.dependencies[ENDING] = self._references_in(*(ending.relevant for ending in definition.endings))
        for name, item in self.items.items():
            references = self._references_in(item.relevant, item.calculation, item.option_filter)
            self.dependencies[name] = {self.parent_nodes[name], *references}

    def target(self, reference: str) -> tuple[str, str | None]:
        """Return the name of the item that a `${reference}` reads, and the matrix row if it names one."""
        return (reference, None) if reference in self.items else self.rows.get(reference, (reference, None))

    @cached_property
    def order(self) -> list[str]:
        """The nodes, each after all of its dependencies. Raises `CycleError` if there is no such order."""
        return list(TopologicalSorter(self.dependencies).static_order())

    @cached_property
    def bits(self) -> dict[str, int]:
        """A bit for each input's name, so that a set of inputs can be held as an integer bit mask."""
        return {name: 1 << index for index, (name, item) in enumerate(self.items.items()) if item.type in INPUTS}

    @cached_property
    def input_dependencies(self) -> dict[str, int]:
        """By item, a mask of the inputs that its relevance, texts, options or default depend on, even indirectly."""
        masks: dict[str, int] = {}

        def mask_of(names: set[str]) -> int:
            return reduce(or_, (masks[name] | self.bits.get(name, 0) for name in names), 0)

        for node in self.order:
            masks[node] = mask_of(self.dependencies[node])
        return {
            name: masks[name] | mask_of(self._references_in_texts(item) | self._references_in(item.default_expression))
            for name, item in self.items.items()
        }

    @cached_property
    def once_calculations(self) -> list[str]:
        """The names of the calculations that call `once()`."""
        calculations = {name: item.calculation for name, item in self.items.items() if item.calculation}
        return [name for name, text in calculations.items() if any(node.value == "once" for node in self._nodes(text))]

    def _expressions(self) -> Iterator[str]:
        texts: list[object] = [page.relevant for page in (*self.definition.pages, *self.definition.endings)]
        for item in self.items.values():
            texts += [item.relevant, item.required, item.constraint, item.calculation, item.option_filter]
            texts.append(item.default_expression)
        return (text for text in texts if isinstance(text, str))

    def _nodes(self, *texts: str | None) -> Iterator[Node]:
        return (node for text in texts if text for node in self.trees[text].walk())

    def _references_in(self, *texts: str | None) -> set[str]:
        return {self.target(node.value)[0] for node in self._nodes(*texts) if node.kind == "reference"}

    def _references_in_texts(self, item: Item) -> set[str]:
        options = (variant for option in item.options for variant in (option, *option.alternatives))
        texts: list[Text] = [item.label, item.hint, *(option.label for option in (*options, *item.rows))]
        wordings = (wording for text in texts for wording in (text.fallback, *text.translations.values()))
        return {self.target(name)[0] for wording in wordings for name in REFERENCE.findall(wording)} & self.items.keys()


@lru_cache(maxsize=256)
def logic_of(definition: Definition) -> Logic:
    return Logic(definition)
