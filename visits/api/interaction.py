"""A visit's current state, as the contract gives it."""

from typing import Any

from django.utils.translation import gettext as _

from survey_platform.foundations.languages import LanguageChoice
from survey_platform.questionnaires.definition import DEFAULT_LANGUAGES, Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.moves import Action
from visits import selectors
from visits.api.content import Content, Writer, display_text
from visits.models import Visit
from visits.states import Status


def keyboard_of(visit: Visit, language_choice: LanguageChoice) -> LocaleFormatter:
    """A client may have drawn the screen in the visit's own language, and send it in another.

    Plain `en` is what a definition or a visit has when nobody named a language, so it casts no doubt on the request's.
    """
    content = language_choice.content if parsed_version(visit.version_id).definition.names_languages else ""
    started_in = "" if visit.language in DEFAULT_LANGUAGES else visit.language
    return LocaleFormatter(language_choice.typing).with_others(content, language_choice.first, started_in)


def interaction(visit: Visit, language_choice: LanguageChoice) -> dict[str, Any]:
    flow = selectors.flow_of(visit).in_language(language_choice.content, language_choice.typing)
    # A value that is sent back without the language of this request must not read as another number.
    writer = Writer(flow, keyboard_of(visit, language_choice).with_others(visit.language))
    if visit.status == Status.CANCELLED:
        return _state(
            "cancelled", _("Visit cancelled"), [display_text("cancelled", _("This visit has been cancelled."))]
        )
    place = selectors.place_of(visit)
    walk = place.walk
    if visit.status == Status.COMPLETED or walk.screen is None:
        if ending := selectors.ending_of(visit):
            return _state(ending.name, flow.word(ending.title) or _("Thank you"), _displays(writer, ending))
        return _state("thank_you", _("Thank you"), [display_text("thank_you", _("Your answers have been recorded."))])

    page = walk.screen.page
    if place.is_aside and page.other_options:
        title, content = (
            flow.word(page.other_options.title) or _("Other options"),
            _displays(writer, page.other_options),
        )
    else:
        title = flow.word(page.title) or visit.interview.title
        content = [
            each
            for item in walk.screen.items
            for each in writer.content(item, walk.starting_value(item), was_answered=walk.was_answered(item))
        ]
    # A page keeps its button, to say why the way is shut. The contract lists only what can be accepted.
    is_blocked = any(item.blocks for item in walk.screen.items)
    actions = [action for action in place.actions if not (is_blocked and action is Action.CONTINUE)]
    labelled = {action.value: {"action_label": _label(action, flow, page)} for action in actions}
    return _state(place.state_name, title, content) | {"actions": labelled}


def _state(name: str, title: str, content: list[Content]) -> dict[str, Any]:
    return {"state_name": name, "title": title, "content": content, "actions": {}}


def _displays(writer: Writer, page: Page) -> list[Content]:
    return [each for item in writer.flow.displays(page) for each in writer.content(item)]


def _label(action: Action, flow: Flow, page: Page) -> str:
    return {
        Action.CONTINUE: flow.word(page.continue_label) or _("Continue"),
        Action.GO_BACK: _("Go Back"),
        Action.SEE_OTHER_OPTIONS: _("See other options"),
        Action.CANCEL: _("Cancel visit"),
    }[action]
