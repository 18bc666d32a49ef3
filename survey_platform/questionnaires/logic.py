"""What depends on what in a definition. It is worked out once for each parsed version."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from graphlib import TopologicalSorter

from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Page, Text, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE, Node, parse

# Besides the items, the graph has a node for each page's relevance, and this one for the choice of ending.
ENDING = "the ending"


def gate_of(page: Page) -> str:
    return f"the page {page.name}"


class Logic:
    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.pages = {gate_of(page): page for page in definition.pages}
        self.items: dict[str, Item] = {}
        self.gates: dict[str, str] = {}
        for page in (*definition.pages, *definition.endings):
            for item in (*page.items, *(page.other_options.items if page.other_options else ())):
                self.items[item.name] = item
                self.gates[item.name] = gate_of(page) if gate_of(page) in self.pages else ENDING
        self.endings = {item.name: ending for ending in definition.endings for item in ending.items}
        # `${grid.row}` is one row of a matrix.
        self.rows = {
            f"{item.name}.{spelled(row.value)}": (item.name, spelled(row.value))
            for item in self.items.values()
            for row in item.rows
        }
        # Kept here, since a large definition has more expressions than `parse` remembers.
        self.trees = {text: parse(text) for text in self._expressions()}

        self.needs: dict[str, set[str]] = {gate: self._named_in(page.relevant) for gate, page in self.pages.items()}
        self.needs[ENDING] = self._named_in(*(ending.relevant for ending in definition.endings))
        for name, item in self.items.items():
            self.needs[name] = {self.gates[name], *self._named_in(item.relevant, item.calculation, item.option_filter)}

    def target(self, reference: str) -> tuple[str, str | None]:
        """The item that a reference reads, and the row if it names one."""
        return (reference, None) if reference in self.items else self.rows.get(reference, (reference, None))

    @cached_property
    def order(self) -> list[str]:
        """Each node after all that it needs. Raises `CycleError`."""
        return list(TopologicalSorter(self.needs).static_order())

    @cached_property
    def bits(self) -> dict[str, int]:
        """A bit for each input, so that a set of them is an integer."""
        return {name: 1 << place for place, (name, item) in enumerate(self.items.items()) if item.type in INPUTS}

    @cached_property
    def shaped_by(self) -> dict[str, int]:
        """For each item, the inputs that its relevance, wording, options or default depend on, however indirectly."""
        reach: dict[str, int] = {}

        def of(names: set[str]) -> int:
            inputs = 0
            for name in names:
                inputs |= reach[name] | self.bits.get(name, 0)
            return inputs

        for node in self.order:
            reach[node] = of(self.needs[node])
        return {
            name: reach[name] | of(self._quoted_in(item) | self._named_in(item.default_expression))
            for name, item in self.items.items()
        }

    @cached_property
    def remembering(self) -> list[str]:
        """The calculations that call `once`."""
        calculations = {name: item.calculation for name, item in self.items.items() if item.calculation}
        return [name for name, text in calculations.items() if any(each.value == "once" for each in self._nodes(text))]

    def _expressions(self) -> Iterator[str]:
        texts: list[object] = [page.relevant for page in (*self.definition.pages, *self.definition.endings)]
        for item in self.items.values():
            texts += [item.relevant, item.required, item.constraint, item.calculation, item.option_filter]
            texts.append(item.default_expression)
        return (text for text in texts if isinstance(text, str))

    def _nodes(self, *texts: str | None) -> Iterator[Node]:
        return (node for text in texts if text for node in self.trees[text].walk())

    def _named_in(self, *texts: str | None) -> set[str]:
        return {self.target(node.value)[0] for node in self._nodes(*texts) if node.kind == "reference"}

    def _quoted_in(self, item: Item) -> set[str]:
        options = (each for option in item.options for each in (option, *option.alternatives))
        texts: list[Text] = [item.label, item.hint, *(each.label for each in (*options, *item.rows))]
        wordings = (wording for text in texts for wording in (text.fallback, *text.translations.values()))
        return {self.target(name)[0] for wording in wordings for name in REFERENCE.findall(wording)} & self.items.keys()


@lru_cache(maxsize=256)
def logic_of(definition: Definition) -> Logic:
    return Logic(definition)
