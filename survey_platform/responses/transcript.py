"""Renders a response's questions and answers as HTML for the admin."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils.translation import get_language

from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import INPUTS, Item
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.local_formats import LocaleFormatter


def transcript(flow: Flow, values: Mapping[str, Any], *, is_whole: bool = True) -> str:
    """Render the answers with any validation errors. Unanswered questions are listed only if `is_whole` is true."""
    definition = flow.definition
    faults = flow.faults(definition.inputs, finished=False)
    # Numbers use the admin user's language: an English reader would take the Portuguese 3,250 for thousands.
    formatter = LocaleFormatter(get_language() or settings.LANGUAGE_CODE)

    def question(item: Item) -> dict[str, Any]:
        return {
            "label": flow.word(item.label),
            "lines": display.lines(item, values.get(item.name), flow.word, formatter),
            "fault": None if item.name in values else faults.get(item.name),
        }

    def was_asked(item: Item) -> bool:
        return item.name in values or item.name in faults or (is_whole and item.type in INPUTS and flow.is_shown(item))

    pages = [
        {"title": flow.word(page.title), "questions": [question(item) for item in page.items if was_asked(item)]}
        for page in (*definition.pages, *definition.endings)
    ]
    return render_to_string("admin/questionnaires/transcript.html", {"pages": pages})
