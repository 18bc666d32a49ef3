"""A response as its questions with their answers, for the admin."""

from collections.abc import Mapping
from typing import Any

from django.template.loader import render_to_string

from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import INPUTS, Definition, Item
from survey_platform.questionnaires.flow import Flow


def transcript(definition: Definition, values: Mapping[str, Any], flow: Flow | None = None) -> str:
    """With its `flow`, it leaves out what was never shown, and says what is wrong with a draft."""
    faults = flow.faults(definition.inputs, finished=False) if flow else {}

    def question(item: Item) -> dict[str, Any]:
        return {
            "label": flow.word(item.label) if flow else item.label,
            "lines": display.lines(item, values.get(item.name)),
            "fault": None if item.name in values else faults.get(item.name),
        }

    def was_asked(item: Item) -> bool:
        return item.name in values or (item.type in INPUTS and (flow is None or flow.is_shown(item)))

    pages = [
        {
            "title": flow.word(page.title) if flow else page.title,
            "questions": list(map(question, filter(was_asked, page.items))),
        }
        for page in (*definition.pages, *definition.endings)
    ]
    return render_to_string("admin/questionnaires/transcript.html", {"pages": pages})
