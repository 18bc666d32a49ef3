"""What publishing would change, and what each change does to the results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from survey_platform.builder.subjects import Subject
from survey_platform.questionnaires.definition import (
    DISPLAYS,
    TRANSLATED_SETTINGS,
    Definition,
    Document,
    Item,
    Option,
    Page,
    Text,
    identity,
)
from survey_platform.questionnaires.types import type_of

_KEPT = "Earlier answers stay in the results."
_TOGETHER = "Earlier and new answers are counted together. If the meaning has changed, add a new one instead."
_NOT_SHOWN = "Earlier responses count as not shown it, and not as skipping it."
_NOT_OFFERED = "Earlier respondents were not offered it, so its share starts low."
_APART = "Answers on each scale are counted apart."
_NOT_CALCULATED = "Earlier values are not calculated again."
_AUDIENCE = "Other people may be asked from now on. Shares stay of those who answered."
_UNCHECKED = "Earlier answers are not checked again."
_STEERED = "Earlier answers stay, but people may answer differently from now on."
_SAME = "Results are not affected."
_ALL_LANGUAGES = "Answers in all languages are counted together."
# The list begins with what changes the figures, and goes on to who is asked and what is accepted. The rest is last.
_RANKS = {
    **dict.fromkeys([_KEPT, _TOGETHER, _NOT_SHOWN, _NOT_OFFERED, _APART, _NOT_CALCULATED], 0),
    **dict.fromkeys([_AUDIENCE, _UNCHECKED, _STEERED], 1),
}
_ITEM_ASPECTS = [
    (("relevant",), "Its condition changed.", _AUDIENCE),
    (("option_filter",), "The options that it offers are filtered differently.", _STEERED),
    (("regex", "constraint", "exclusive", "blocks"), "Its checks changed.", _UNCHECKED),
    (("default", "default_expression"), "Its starting answer changed.", _STEERED),
    (("calculation",), "Its calculation changed.", _NOT_CALCULATED),
]
# What each switch does when it is off, and when it is on.
_SWITCHES = {
    "markdown": ("Formatting", "Marks such as **bold** are shown as typed.", "Marks such as **bold** format the text."),
    "quote_labels": (
        "Quoted answers",
        "An answer that a text quotes is shown as it is stored.",
        "An answer that a text quotes is shown as the respondent would write it.",
    ),
}

Languages = Sequence[str]


@dataclass(frozen=True)
class Change:
    kind: Literal["added", "removed", "changed"]
    title: str
    what: str
    effect: str


def changes_in(subject: Subject, document: Document) -> list[Change]:
    """Between the live version and a draft that has been checked."""
    # Both are read with the draft's formatting, or switching that would seem to reword every formatted text.
    live = subject.outline(subject.live | {"markdown": document.get("markdown")})
    switched = [
        Change("changed", title, when_on if document.get(key) else when_off, _SAME)
        for key, (title, when_off, when_on) in _SWITCHES.items()
        if bool(document.get(key)) != bool(subject.live.get(key))
    ]
    return [*changes_between(live, subject.outline(document)), *switched]


def changes_between(live: Definition, draft: Definition) -> list[Change]:
    """What affects the results comes first. The texts of an added or removed language get no rows of their own."""
    shared = [language for language in draft.languages if language in live.languages]
    changes = [
        *_of_languages(live, draft, shared),
        *_of_pages(live, draft, shared),
        *_of_items(_items(live), _items(draft), shared),
    ]
    return sorted(changes, key=lambda change: _RANKS.get(change.effect, 2))


def _wordings(languages: Languages, *texts: Text) -> list[object]:
    return [
        (str(text.rich or text), [(text.rich or text).in_language(language) for language in languages])
        for text in texts
    ]


def _of_languages(live: Definition, draft: Definition, shared: Languages) -> Iterator[Change]:
    if live.languages != draft.languages:
        what = f"Now {', '.join(draft.languages)}; before, {', '.join(live.languages)}."
        yield Change("changed", "Languages", what, _ALL_LANGUAGES)
    if any(live.language_names.get(language) != draft.language_names.get(language) for language in shared):
        yield Change("changed", "Languages", "Their names changed.", _SAME)
    for key in TRANSLATED_SETTINGS:
        changed = [tag for tag in draft.languages if _translated(live, tag, key) != _translated(draft, tag, key)]
        if changed:
            title = key.replace("_", " ").capitalize()
            yield Change("changed", title, f"Its translation changed: {', '.join(changed)}.", _SAME)


def _translated(definition: Definition, language: str, key: str) -> str:
    return (definition.translations.get(language) or {}).get(key) or ""


def _of_pages(live: Definition, draft: Definition, shared: Languages) -> Iterator[Change]:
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
            elif name in moved or _trimmings(page, shared) != _trimmings(before[name], shared):
                yield Change("changed", title, f"The {noun}'s title, buttons or place changed.", _SAME)


def _trimmings(page: Page, shared: Languages) -> object:
    aside = [page.other_options.title] if page.other_options else []
    return _wordings(shared, page.title, page.continue_label, *aside), page.can_go_back, page.can_cancel


def _items(definition: Definition) -> dict[str, tuple[Page, Item]]:
    return {
        item.name: (page, item)
        for page in (*definition.pages, *definition.endings)
        for item in (*page.items, *(page.other_options.items if page.other_options else ()))
    }


def _of_items(
    before: dict[str, tuple[Page, Item]], after: dict[str, tuple[Page, Item]], shared: Languages
) -> Iterator[Change]:
    moved = _moved(list(before), list(after))
    for name, (page, item) in (before | after).items():
        title, is_text = str(item.label), item.type in DISPLAYS
        if name not in before:
            yield Change("added", title, *(("New text.", _SAME) if is_text else ("A new question.", _NOT_SHOWN)))
        elif name not in after:
            yield Change("removed", title, "It is no longer shown.", _SAME if is_text else _KEPT)
        else:
            earlier_page, earlier = before[name]
            for what, effect in [*_of_texts(earlier, item, shared), *_of_rules(earlier, item)]:
                yield Change("changed", title, what, _SAME if is_text else effect)
            if name in moved or page.name != earlier_page.name:
                yield Change("changed", title, "It moved.", _SAME)


def _of_texts(before: Item, after: Item, shared: Languages) -> Iterator[tuple[str, str]]:
    if str(before.label) != str(after.label):
        yield f"Reworded from “{before.label}”.", _TOGETHER
    elif _wordings([], before.label) != _wordings([], after.label):
        yield "Its formatting changed.", _SAME
    elif _wordings(shared, before.label) != _wordings(shared, after.label):
        yield "Its translations changed.", _SAME
    earlier, later = (
        _wordings(shared, item.hint, item.constraint_message, item.required_message) for item in (before, after)
    )
    if earlier != later:
        yield "Its help text changed.", _SAME
    yield from _of_members("option", before.options, after.options, shared)
    yield from _of_members("row", before.rows, after.rows, shared)


def _of_rules(before: Item, after: Item) -> Iterator[tuple[str, str]]:
    if before.required != after.required:
        need = "required on a condition" if isinstance(after.required, str) else "required"
        yield f"It is now {need if after.required else 'optional'}.", _UNCHECKED
    if (before.min, before.max) != (after.min, after.max):
        if type_of(after).is_scale:
            yield f"Its scale is now {after.min} to {after.max}; before, {before.min} to {before.max}.", _APART
        else:
            yield "Its limits changed.", _UNCHECKED
    if before.own_address != after.own_address:
        yield f"It is {'now' if after.own_address else 'no longer'} taken as the respondent's own address.", _SAME
    for keys, what, effect in _ITEM_ASPECTS:
        if any(getattr(before, key) != getattr(after, key) for key in keys):
            yield what, effect


def _of_members(
    noun: str, earlier: Sequence[Option], later: Sequence[Option], shared: Languages
) -> Iterator[tuple[str, str]]:
    before, after = ({identity(each.value): each for each in members} for members in (earlier, later))
    for key, member in (before | after).items():
        name = f"The {noun} “{member.label}”"
        if key not in before:
            yield f"{name} is new.", _NOT_OFFERED
        elif key not in after:
            yield f"{name} is removed.", _KEPT
        elif str(member.label) != str(before[key].label):
            yield f"{name} is reworded from “{before[key].label}”.", _TOGETHER
        elif _offering(member, shared) != _offering(before[key], shared):
            yield f"{name} has other translations or settings.", _SAME
    if _moved(list(before), list(after)):
        yield f"Its {noun}s are in another order.", _SAME


def _offering(option: Option, shared: Languages) -> object:
    forms = [(_wordings(shared, each.label), each.attributes) for each in (option, *option.alternatives)]
    return option.exclusive, forms


def _moved(before: list[str], after: list[str]) -> set[str]:
    """Those that left their order, and not all that they pushed along."""
    runs = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    return set(before) & set(after) - {key for run in runs for key in before[run.a : run.a + run.size]}
