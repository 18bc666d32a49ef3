"""What publishing would change, and what each change does to the results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from survey_platform.questionnaires.definition import DISPLAYS, Definition, Item, Option, Page, identity

_KEPT = "Earlier answers stay in the results."
_SAME = "Results are not affected."
_TOGETHER = "Earlier and new answers are counted together. If the meaning has changed, add a new one instead."
_AUDIENCE = "Other people may be asked from now on. Shares stay of those who answered."
_UNCHECKED = "Earlier answers are not checked again."
_ITEM_ASPECTS = [
    (("hint", "constraint_message", "required_message"), "Its help text changed.", _SAME),
    (("relevant",), "Its condition changed.", _AUDIENCE),
    (("option_filter",), "The options that it offers are filtered differently.", _KEPT),
    (("min", "max", "regex", "constraint", "exclusive", "blocks"), "Its limits changed.", _UNCHECKED),
    (("default", "default_expression"), "Its starting answer changed.", _KEPT),
    (("calculation",), "Its calculation changed.", "Earlier values are not calculated again."),
]


@dataclass(frozen=True)
class Change:
    kind: Literal["added", "removed", "changed"]
    title: str
    what: str
    effect: str


def changes_between(live: Definition, draft: Definition) -> list[Change]:
    return [*_of_languages(live, draft), *_of_pages(live, draft), *_of_items(_items(live), _items(draft))]


def _of_languages(live: Definition, draft: Definition) -> Iterator[Change]:
    if live.languages != draft.languages:
        what = f"Now {', '.join(draft.languages)}; before, {', '.join(live.languages)}."
        yield Change("changed", "Languages", what, "Answers in all languages are counted together.")


def _of_pages(live: Definition, draft: Definition) -> Iterator[Change]:
    for noun, earlier, later in [("page", live.pages, draft.pages), ("ending", live.endings, draft.endings)]:
        before, after = ({page.name: page for page in pages} for pages in (earlier, later))
        moved = _moved(list(before), list(after))
        for name, page in (before | after).items():
            title = str(page.title) or name
            if name not in before:
                yield Change("added", title, f"A new {noun}.", _SAME)
            elif name not in after:
                yield Change("removed", title, f"The {noun} is removed.", _SAME)
            elif page.relevant != before[name].relevant:
                yield Change("changed", title, f"The {noun}'s condition changed.", _AUDIENCE)
            elif name in moved or _trimmings(page) != _trimmings(before[name]):
                yield Change("changed", title, f"The {noun}'s title, buttons or place changed.", _SAME)


def _trimmings(page: Page) -> object:
    aside = page.other_options and page.other_options.title
    return page.title, page.continue_label, page.can_go_back, page.can_cancel, aside


def _items(definition: Definition) -> dict[str, tuple[Page, Item]]:
    return {
        item.name: (page, item)
        for page in (*definition.pages, *definition.endings)
        for item in (*page.items, *(page.other_options.items if page.other_options else ()))
    }


def _of_items(before: dict[str, tuple[Page, Item]], after: dict[str, tuple[Page, Item]]) -> Iterator[Change]:
    moved = _moved(list(before), list(after))
    for name, (page, item) in (before | after).items():
        title, is_text = str(item.label), item.type in DISPLAYS
        if name not in before:
            effect = "Earlier responses count as not shown it, and not as skipping it."
            yield Change("added", title, "New text." if is_text else "A new question.", _SAME if is_text else effect)
        elif name not in after:
            yield Change("removed", title, "It is no longer shown.", _SAME if is_text else _KEPT)
        else:
            earlier_page, earlier = before[name]
            for what, effect in _differences(earlier, item):
                yield Change("changed", title, what, _SAME if is_text else effect)
            if name in moved or page.name != earlier_page.name:
                yield Change("changed", title, "It moved.", _SAME)


def _differences(before: Item, after: Item) -> Iterator[tuple[str, str]]:
    if str(before.label) != str(after.label):
        yield f"Reworded from “{before.label}”.", _TOGETHER
    elif before.label != after.label:
        yield "Its translations changed.", _SAME
    if before.required != after.required:
        need = "required on a condition" if isinstance(after.required, str) else "required"
        yield f"It is now {need if after.required else 'optional'}.", _UNCHECKED
    for keys, what, effect in _ITEM_ASPECTS:
        if any(getattr(before, key) != getattr(after, key) for key in keys):
            yield what, effect
    yield from _of_members("option", before.options, after.options)
    yield from _of_members("row", before.rows, after.rows)


def _of_members(noun: str, earlier: Sequence[Option], later: Sequence[Option]) -> Iterator[tuple[str, str]]:
    before, after = ({identity(each.value): each for each in members} for members in (earlier, later))
    for key, member in (before | after).items():
        name = f"The {noun} “{member.label}”"
        if key not in before:
            yield f"{name} is new.", "Earlier respondents were not offered it, so its share starts low."
        elif key not in after:
            yield f"{name} is removed.", _KEPT
        elif str(member.label) != str(before[key].label):
            yield f"{name} is reworded from “{before[key].label}”.", _TOGETHER
        elif vars(member) | {"id": 0} != vars(before[key]) | {"id": 0}:
            yield f"{name} has other translations or settings.", _SAME
    if _moved(list(before), list(after)):
        yield f"Its {noun}s are in another order.", _SAME


def _moved(before: list[str], after: list[str]) -> set[str]:
    """Those that left their order, and not all that they pushed along."""
    runs = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    return set(before) & set(after) - {key for run in runs for key in before[run.a : run.a + run.size]}
