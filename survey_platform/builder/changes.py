"""Lists what publishing a draft would change, and how each change affects the results."""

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
_COUNTED_TOGETHER = "Earlier and new answers are counted together. If the meaning has changed, add a new one instead."
_NOT_SHOWN = "Earlier responses count as not shown it, and not as skipping it."
_NOT_OFFERED = "Earlier respondents were not offered it, so its share starts low."
_COUNTED_APART = "Answers on each scale are counted apart."
_NOT_CALCULATED = "Earlier values are not calculated again."
_AUDIENCE = "Other people may be asked from now on. Shares stay of those who answered."
_UNCHECKED = "Earlier answers are not checked again."
_MAY_DIFFER = "Earlier answers stay, but people may answer differently from now on."
_NO_EFFECT = "Results are not affected."
_ALL_LANGUAGES = "Answers in all languages are counted together."
# The sort order of effects: first changes to the figures, then to who is asked or what is accepted, then the rest.
_RANKS = {
    **dict.fromkeys([_KEPT, _COUNTED_TOGETHER, _NOT_SHOWN, _NOT_OFFERED, _COUNTED_APART, _NOT_CALCULATED], 0),
    **dict.fromkeys([_AUDIENCE, _UNCHECKED, _MAY_DIFFER], 1),
}
_RULE_CHANGES = [
    (("relevant",), "Its condition changed.", _AUDIENCE),
    (("option_filter",), "The options that it offers are filtered differently.", _MAY_DIFFER),
    (("regex", "constraint", "exclusive", "blocks"), "Its checks changed.", _UNCHECKED),
    (("default", "default_expression"), "Its starting answer changed.", _MAY_DIFFER),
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
    """Return the changes between the live version and a valid draft."""
    # Both are read with the draft's formatting, or switching that would seem to reword every formatted text.
    live = subject.outline(subject.live | {"markdown": document.get("markdown")})
    switched = [
        Change("changed", title, when_on if document.get(key) else when_off, _NO_EFFECT)
        for key, (title, when_off, when_on) in _SWITCHES.items()
        if bool(document.get(key)) != bool(subject.live.get(key))
    ]
    return [*changes_between(live, subject.outline(document)), *switched]


def changes_between(live: Definition, draft: Definition) -> list[Change]:
    """List the changes, with those that affect results first. An added or removed language is only one change."""
    shared = [language for language in draft.languages if language in live.languages]
    changes = [
        change for find in (_language_changes, _page_changes, _item_changes) for change in find(live, draft, shared)
    ]
    return sorted(changes, key=lambda change: _RANKS.get(change.effect, 2))


def _wordings(languages: Languages, *texts: Text) -> list[object]:
    sources = (text.rich or text for text in texts)
    return [(str(source), [source.in_language(language) for language in languages]) for source in sources]


def _language_changes(live: Definition, draft: Definition, shared: Languages) -> Iterator[Change]:
    if live.languages != draft.languages:
        what = f"Now {', '.join(draft.languages)}; before, {', '.join(live.languages)}."
        yield Change("changed", "Languages", what, _ALL_LANGUAGES)
    if any(live.language_names.get(language) != draft.language_names.get(language) for language in shared):
        yield Change("changed", "Languages", "Their names changed.", _NO_EFFECT)
    for key in TRANSLATED_SETTINGS:
        changed = [tag for tag in draft.languages if _translated(live, tag, key) != _translated(draft, tag, key)]
        if changed:
            title = key.replace("_", " ").capitalize()
            yield Change("changed", title, f"Its translation changed: {', '.join(changed)}.", _NO_EFFECT)


def _translated(definition: Definition, language: str, key: str) -> str:
    return (definition.translations.get(language) or {}).get(key) or ""


def _page_changes(live: Definition, draft: Definition, shared: Languages) -> Iterator[Change]:
    for noun, earlier, later in [("page", live.pages, draft.pages), ("ending", live.endings, draft.endings)]:
        before, after = ({page.name: page for page in pages} for pages in (earlier, later))
        moved = _moved_names(list(before), list(after))
        for name, page in (before | after).items():
            title = str(page.title) or name
            if name not in before:
                yield Change("added", title, f"A new {noun}.", _NO_EFFECT)
            elif name not in after:
                yield Change("removed", title, f"The {noun} is removed.", _NO_EFFECT)
            elif page.relevant != before[name].relevant:
                yield Change("changed", title, f"The {noun}'s condition changed.", _AUDIENCE)
            elif name in moved or _page_settings(page, shared) != _page_settings(before[name], shared):
                yield Change("changed", title, f"The {noun}'s title, buttons or place changed.", _NO_EFFECT)


def _page_settings(page: Page, shared: Languages) -> object:
    other_titles = [page.other_options.title] if page.other_options else []
    return _wordings(shared, page.title, page.continue_label, *other_titles), page.can_go_back, page.can_cancel


def _items_by_name(definition: Definition) -> dict[str, tuple[Page, Item]]:
    return {
        item.name: (page, item)
        for page in (*definition.pages, *definition.endings)
        for item in (*page.items, *(page.other_options.items if page.other_options else ()))
    }


def _item_changes(live: Definition, draft: Definition, shared: Languages) -> Iterator[Change]:
    before, after = _items_by_name(live), _items_by_name(draft)
    moved = _moved_names(list(before), list(after))
    for name, (page, item) in (before | after).items():
        title, is_text = str(item.label), item.type in DISPLAYS
        if name not in before:
            yield Change("added", title, *(("New text.", _NO_EFFECT) if is_text else ("A new question.", _NOT_SHOWN)))
        elif name not in after:
            yield Change("removed", title, "It is no longer shown.", _NO_EFFECT if is_text else _KEPT)
        else:
            earlier_page, earlier = before[name]
            for what, effect in [*_text_changes(earlier, item, shared), *_rule_changes(earlier, item)]:
                yield Change("changed", title, what, _NO_EFFECT if is_text else effect)
            if name in moved or page.name != earlier_page.name:
                yield Change("changed", title, "It moved.", _NO_EFFECT)


def _text_changes(before: Item, after: Item, shared: Languages) -> Iterator[tuple[str, str]]:
    if str(before.label) != str(after.label):
        yield f"Reworded from “{before.label}”.", _COUNTED_TOGETHER
    elif _wordings([], before.label) != _wordings([], after.label):
        yield "Its formatting changed.", _NO_EFFECT
    elif _wordings(shared, before.label) != _wordings(shared, after.label):
        yield "Its translations changed.", _NO_EFFECT
    earlier, later = (
        _wordings(shared, item.hint, item.constraint_message, item.required_message) for item in (before, after)
    )
    if earlier != later:
        yield "Its help text changed.", _NO_EFFECT
    yield from _option_changes("option", before.options, after.options, shared)
    yield from _option_changes("row", before.rows, after.rows, shared)


def _rule_changes(before: Item, after: Item) -> Iterator[tuple[str, str]]:
    if before.required != after.required:
        need = "required on a condition" if isinstance(after.required, str) else "required"
        yield f"It is now {need if after.required else 'optional'}.", _UNCHECKED
    if (before.min, before.max) != (after.min, after.max):
        if type_of(after).is_scale:
            yield f"Its scale is now {after.min} to {after.max}; before, {before.min} to {before.max}.", _COUNTED_APART
        else:
            yield "Its limits changed.", _UNCHECKED
    if before.own_address != after.own_address:
        yield f"It is {'now' if after.own_address else 'no longer'} taken as the respondent's own address.", _NO_EFFECT
    for keys, what, effect in _RULE_CHANGES:
        if any(getattr(before, key) != getattr(after, key) for key in keys):
            yield what, effect


def _option_changes(
    noun: str, earlier: Sequence[Option], later: Sequence[Option], shared: Languages
) -> Iterator[tuple[str, str]]:
    before, after = ({identity(member.value): member for member in members} for members in (earlier, later))
    for key, member in (before | after).items():
        name = f"The {noun} “{member.label}”"
        if key not in before:
            yield f"{name} is new.", _NOT_OFFERED
        elif key not in after:
            yield f"{name} is removed.", _KEPT
        elif str(member.label) != str(before[key].label):
            yield f"{name} is reworded from “{before[key].label}”.", _COUNTED_TOGETHER
        elif _option_settings(member, shared) != _option_settings(before[key], shared):
            yield f"{name} has other translations or settings.", _NO_EFFECT
    if _moved_names(list(before), list(after)):
        yield f"Its {noun}s are in another order.", _NO_EFFECT


def _option_settings(option: Option, shared: Languages) -> object:
    variants = [(_wordings(shared, variant.label), variant.attributes) for variant in (option, *option.alternatives)]
    return option.exclusive, variants


def _moved_names(before: list[str], after: list[str]) -> set[str]:
    """Return the names that were moved, leaving out those that only shifted because another was moved."""
    runs = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    return set(before) & set(after) - {key for run in runs for key in before[run.a : run.a + run.size]}
