"""Builds the template contexts for a questionnaire's screens and for its last page."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform.answering.entries import entries_for, entry_names, formatter_name, rewritten_for
from survey_platform.answering.rendering import Renderer
from survey_platform.foundations import languages
from survey_platform.foundations.languages import LanguageChoice, own_name
from survey_platform.pages.accent import stylesheet_url
from survey_platform.questionnaires.definition import Definition, Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.walk import Screen
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries
from survey_platform.responses.position import Position


@dataclass(frozen=True)
class PageTheme:
    """The texts, colour and options of a questionnaire's pages that are not part of its definition."""

    title: str
    description: str = ""
    colour: str = ""
    closing_text: str = ""
    redirect_url: str = ""
    is_embedded: bool = False
    can_cancel: bool = False
    can_repeat: bool = True
    is_once_per_browser: bool = False

    def in_language(self, definition: Definition, language: str) -> "PageTheme":
        """Return the theme with its texts translated. A translation is ignored if the original text is empty."""
        translated = definition.translations.get(language, {})
        texts: dict[str, Any] = {key: text for key, text in translated.items() if text and getattr(self, key)}
        return replace(self, **texts)


def base_context(theme: PageTheme, definition: Definition, language_choice: LanguageChoice) -> dict[str, Any]:
    offered = definition.languages if len(definition.languages) > 1 else ()
    language = language_choice.content if definition.names_languages else language_choice.interface
    return {
        "theme": theme.in_language(definition, language_choice.content),
        "accent_url": stylesheet_url(theme.colour),
        "content_language": language,
        "is_right_to_left": languages.base_language(language) in {*settings.LANGUAGES_BIDI, "dv", "ps", "sd", "yi"},
        "languages": [(tag, definition.language_names.get(tag) or own_name(tag)) for tag in offered],
    }


def screen_context(
    position: Position, screen: Screen, language_choice: LanguageChoice, typed: Entries, faults: Mapping[str, BadValue]
) -> dict[str, Any]:
    walk, page, formatter = position.walk, screen.page, LocaleFormatter.of(language_choice, position.walk.definition)
    flow = walk.flow.in_language(language_choice.content, language_choice.typing)
    entries: dict[str, list[str]] = {}
    for item in screen.inputs:
        entered = next((source for source in (typed, position.entries) if source.keys() & entry_names(item)), None)
        entries |= (
            rewritten_for(item, entered, formatter)
            if entered
            else entries_for(item, walk.starting_value(item), formatter)
        )
    aside = page.other_options if position.is_aside else None
    items = Renderer(flow, entries, faults, formatter).items(flow.displays(aside) if aside else screen.items)

    sizes, is_last = [len(other.items) + 1 for other in walk.definition.pages], walk.is_on_last_screen
    done = sum(sizes[: screen.end[0]])
    done += page.items.index(flow.logic.items[screen.items[0].name]) if screen.items else 0
    return {
        "position": position,
        "formatter": formatter_name(formatter),
        "heading": flow.word(aside.title) or _("Other options") if aside else flow.word(page.title),
        "is_first": not walk.steps and not aside,
        "is_last": is_last,
        "progress": None if is_last and not walk.steps else round(100 * done / sum(sizes)),
        "items": items,
        "errors": [item for item in items if item.get("error")],
        "actions": {str(action): True for action in position.actions},
        "continue_label": flow.word(page.continue_label) or (_("Submit") if is_last else _("Continue")),
    }


def last_step_context(position: Position, formatter: LocaleFormatter, typed: Entries) -> dict[str, Any]:
    """Return the context of the page that asks before submitting. It posts the last screen's entries again."""
    return {"position": position, "formatter": formatter_name(formatter), "hidden": typed.items(), "is_last": True}


def ending_context(flow: Flow, ending: Page | None, language_choice: LanguageChoice) -> dict[str, Any]:
    flow = flow.in_language(language_choice.content, language_choice.typing)
    items = Renderer(flow, {}, {}, LocaleFormatter.of(language_choice)).items(flow.displays(ending)) if ending else []
    return {"heading": (flow.word(ending.title) if ending else "") or _("Thank you"), "items": items}
