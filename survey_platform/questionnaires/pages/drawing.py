"""The page for a place in a questionnaire, and the one for its end."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform import languages
from survey_platform.languages import Tongue, own_name
from survey_platform.pages.accent import stylesheet_url
from survey_platform.questionnaires.definition import Definition, Page, Type
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.pages.entries import entries_for
from survey_platform.questionnaires.pages.rendering import Renderer
from survey_platform.questionnaires.place import Entries, Place
from survey_platform.questionnaires.typed import Keyboard
from survey_platform.questionnaires.walk import Screen
from survey_platform.questionnaires.wording import BadValue


@dataclass(frozen=True)
class Look:
    """What a questionnaire's pages show besides its definition."""

    title: str
    description: str = ""
    colour: str = ""
    closing_text: str = ""
    redirect_url: str = ""
    is_embedded: bool = False
    can_cancel: bool = False
    can_repeat: bool = True


def frame(look: Look, definition: Definition, tongue: Tongue) -> dict[str, Any]:
    offered = definition.languages if len(definition.languages) > 1 else ()
    return {
        "look": look,
        "accent_url": stylesheet_url(look.colour),
        "content_language": tongue.content,
        "is_right_to_left": languages.base(tongue.content) in {*settings.LANGUAGES_BIDI, "dv", "ps", "sd", "yi"},
        "languages": [(tag, definition.language_names.get(tag) or own_name(tag)) for tag in offered],
    }


def screen_context(
    place: Place, screen: Screen, tongue: Tongue, typed: Entries, faults: Mapping[str, BadValue]
) -> dict[str, Any]:
    walk, page = place.walk, screen.page
    flow = walk.flow.in_language(tongue.content)
    entries: dict[str, list[str]] = {}
    for item in screen.inputs:
        entries |= entries_for(item, walk.starting_value(item), Keyboard(tongue.typing))
    renderer = Renderer(flow, {**entries, **place.entries, **typed}, faults)
    aside = page.other_options if place.is_aside else None
    items = renderer.items(flow.displays(aside) if aside else screen.items)

    pages = walk.definition.pages
    is_last = screen.end[1] > len(page.items) and not any(map(_shows_something, pages[screen.end[0] + 1 :]))
    before = sum(len(each.items) + 1 for each in pages[: screen.end[0]])
    before += page.items.index(flow.logic.items[screen.items[0].name]) if screen.items else 0
    return {
        "place": place,
        "heading": flow.word(aside.title) or _("Other options") if aside else flow.word(page.title),
        "is_first": not walk.steps and not aside,
        "progress": None
        if is_last and not walk.steps
        else round(100 * before / sum(len(each.items) + 1 for each in pages)),
        "items": items,
        "errors": [item for item in items if item.get("error")],
        "actions": {str(action): True for action in place.actions},
        "continue_label": flow.word(page.continue_label) or (_("Submit") if is_last else _("Continue")),
    }


def ending_context(flow: Flow, ending: Page | None) -> dict[str, Any]:
    items = Renderer(flow, {}, {}).items(flow.displays(ending)) if ending else []
    return {"heading": (flow.word(ending.title) if ending else "") or _("Thank you"), "items": items}


def _shows_something(page: Page) -> bool:
    return not page.items or any(item.type is not Type.CALCULATE for item in page.items)
