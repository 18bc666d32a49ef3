import json
from typing import Any

from lifecycle.answers import Answer
from lifecycle.services import responses, surveys
from survey_platform.access.roles import Role
from survey_platform.contributions.demos import DemoAccounts


def _options(first_id: int, *labels: str) -> list[dict[str, Any]]:
    return [
        {"id": first_id + index, "value": label.lower().replace(" ", "_"), "label": label}
        for index, label in enumerate(labels)
    ]


_DEFINITION = {
    "pages": [
        {
            "name": "your_journey",
            "title": "Your journey",
            "items": [
                {
                    "id": 1,
                    "name": "mode",
                    "type": "select_one",
                    "label": "How do you usually get to work?",
                    "required": True,
                    "options": _options(11, "On foot", "By bicycle", "By bus", "By car"),
                },
                {"id": 2, "name": "minutes", "type": "integer", "label": "How many minutes does it take?", "min": 0},
            ],
        },
        {
            "name": "your_view",
            "title": "Your view",
            "items": [
                {"id": 3, "name": "ease", "type": "rating", "label": "How easy is the journey?"},
                {
                    "id": 4,
                    "name": "streets",
                    "type": "matrix",
                    "label": "How do you find these?",
                    "rows": _options(41, "Pavements", "Cycle lanes", "Bus stops"),
                    "options": _options(45, "Poor", "Fair", "Good"),
                },
                {"id": 5, "name": "wish", "type": "long_text", "label": "What one change would help most?"},
            ],
        },
    ]
}
_JOURNEYS = [
    (12, 20, 4, "A protected lane over the river bridge."),
    (13, 45, 2, "Buses that still run after nine."),
    (11, 10, 5, ""),
    (14, 35, 3, "Somewhere to park near the station."),
    (13, 30, 3, "A shelter at the market stop."),
    (12, 15, 5, ""),
    (14, 50, 1, "Fewer roadworks on the ring road."),
    (11, 25, 4, "Better lighting through the park."),
    (12, 20, 4, "A protected lane over the river bridge."),
]


def _answers(mode: int, minutes: int, ease: int, wish: str) -> list[Answer]:
    return [
        {"question_id": 1, "option_id": mode},
        {"question_id": 2, "value_number": minutes},
        {"question_id": 3, "value_number": ease},
        *(
            {"question_id": 4, "value_json": {"row_id": row, "column_id": 45 + (row + ease) % 3}}
            for row in (41, 42, 43)
        ),
        *([{"question_id": 5, "answer_text": wish}] if wish else []),
    ]


def add(stage: DemoAccounts) -> list[str]:
    creator = stage.account("creator", Role.CREATOR)
    survey = surveys.create_survey(
        actor=creator, title="Getting to work", description="Five questions about your journey.", definition=_DEFINITION
    )
    surveys.publish_survey(actor=creator, survey_id=survey.pk)
    token = surveys.create_collector(actor=creator, survey_id=survey.pk, name="Town newsletter").token

    def start() -> int:
        return responses.start_response(actor=None, survey_id=survey.pk, token=token).secret_id

    for journey in _JOURNEYS:
        responses.complete_response(actor=None, response_id=start(), answers=_answers(*journey))
    responses.save_answers(actor=None, response_id=start(), answers=_answers(*_JOURNEYS[0])[:2])
    responses.abandon_response(response_id=start())

    curl = "curl -H 'Content-Type: application/json' {url}/api/modules/responses"
    return [
        f"Survey “{survey.title}”, by {creator.email}",
        f"  Answer it:     {{url}}/s/{token}",
        f"  Its results:   {{url}}/admin/lifecycle/survey/{survey.pk}/results/",
        f"  Its responses: {{url}}/admin/lifecycle/surveyresponse/?survey={survey.pk}",
        f"  Its questions: {{url}}/api/modules/collectors/token/{token}",
        "  Start a response, then complete it with the responseId that you get:",
        f"    {curl}/start -d '{json.dumps({'surveyId': survey.pk, 'collectorToken': token})}'",
        f"    {curl}/RESPONSE_ID/complete -d '{json.dumps({'answers': [{'question_id': 1, 'option_id': 12}]})}'",
    ]
