"""A response as its questions with their answers, for the admin."""

from collections.abc import Mapping
from typing import Any

from django.template.loader import render_to_string

from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import DISPLAYS, Definition
from survey_platform.questionnaires.wording import BadValue


def transcript(definition: Definition, values: Mapping[str, Any], faults: Mapping[str, BadValue] | None = None) -> str:
    pages = [
        {
            "title": page.title,
            "questions": [
                {
                    "label": item.label,
                    "lines": display.lines(item, values.get(item.name)),
                    "fault": (faults or {}).get(item.name),
                }
                for item in page.items
                if item.type not in DISPLAYS
            ],
        }
        for page in definition.pages
    ]
    return render_to_string("admin/questionnaires/transcript.html", {"pages": pages})
