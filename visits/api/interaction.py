"""Builds the contract's "interaction" object: a visit's current screen and the actions that it offers."""

from typing import Any

from django.utils.translation import gettext as _

from survey_platform.foundations.languages import LanguageChoice
from survey_platform.questionnaires.definition import DEFAULT_LANGUAGES, Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.moves import Action
from visits import selectors
from visits.api.content import Content, ContentWriter, display_text
from visits.models import Visit
from visits.states import Status


def formatter_for(visit: Visit, language_choice: LanguageChoice) -> LocaleFormatter:
    """Return the formats in which typed numbers and dates are read.

    A client may have shown the screen in the visit's language and then post it in another, so both count. Plain `en` is
    ignored, because a definition or a visit has it whenever nobody named a language.
    """
    content = language_choice.content if parsed_version(visit.version_id).definition.names_languages else ""
    started_in = "" if visit.language in DEFAULT_LANGUAGES else visit.language
    return LocaleFormatter(language_choice.typing).with_others(content, language_choice.first, started_in)


def interaction(visit: Visit, language_choice: LanguageChoice) -> dict[str, Any]:
    flow = selectors.flow_of(visit).in_language(language_choice.content, language_choice.typing)
    # A number that the client sends back without this request's language must still be read as the same number.
    writer = ContentWriter(flow, formatter_for(visit, language_choice).with_others(visit.language))
    if visit.status == Status.CANCELLED:
        notice = display_text("cancelled", _("This visit has been cancelled."))
        return _state("cancelled", _("Visit cancelled"), [notice])
    position = selectors.place_of(visit)
    walk = position.walk
    if visit.status == Status.COMPLETED or walk.screen is None:
        if ending := selectors.ending_of(visit):
            return _state(ending.name, flow.word(ending.title) or _("Thank you"), _display_content(writer, ending))
        return _state("thank_you", _("Thank you"), [display_text("thank_you", _("Your answers have been recorded."))])

    page = walk.screen.page
    if position.is_aside and page.other_options:
        title = flow.word(page.other_options.title) or _("Other options")
        content = _display_content(writer, page.other_options)
    else:
        title = flow.word(page.title) or visit.interview.title
        content = [
            element
            for item in walk.screen.items
            for element in writer.content(item, walk.starting_value(item), was_answered=walk.was_answered(item))
        ]
    # The site's own page keeps Continue, to explain why it is refused. The API lists only actions that can succeed.
    is_blocked = any(item.blocks for item in walk.screen.items)
    actions = [action for action in position.actions if not (is_blocked and action is Action.CONTINUE)]
    labelled = {action.value: {"action_label": _action_label(action, flow, page)} for action in actions}
    return _state(position.state_name, title, content) | {"actions": labelled}


def _state(name: str, title: str, content: list[Content]) -> dict[str, Any]:
    return {"state_name": name, "title": title, "content": content, "actions": {}}


def _display_content(writer: ContentWriter, page: Page) -> list[Content]:
    return [element for item in writer.flow.displays(page) for element in writer.content(item)]


def _action_label(action: Action, flow: Flow, page: Page) -> str:
    return {
        Action.CONTINUE: flow.word(page.continue_label) or _("Continue"),
        Action.GO_BACK: _("Go Back"),
        Action.SEE_OTHER_OPTIONS: _("See other options"),
        Action.CANCEL: _("Cancel visit"),
    }[action]
