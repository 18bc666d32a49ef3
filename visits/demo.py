import json
from importlib import resources
from typing import Any

from survey_platform.access.roles import Role
from survey_platform.contributions.demos import DemoAccounts
from survey_platform.responses.moves import Action, Move
from visits.services import interviews, visits

_SAMPLE_VISITS: list[list[dict[str, Any]]] = [
    [{"first_name": "Guest", "thing": "bicycle"}, {"parts": ["brakes", "tyres"]}],
    [{"first_name": "Guest", "thing": "appliance"}, {"smoked": True}],
    [{"first_name": "Guest", "thing": "appliance"}],
]


def _add_visit(slug: str, screens: list[dict[str, Any]]) -> None:
    visit, token = visits.start_visit(actor=None, slug=slug)
    answers = iter(screens)
    for _ in screens:
        visits.act(taker=str(token), visit_id=visit.pk, move=Move(Action.CONTINUE, lambda _: next(answers)))


def add(stage: DemoAccounts) -> list[str]:
    creator = stage.account("creator", Role.CREATOR)
    definition = json.loads(resources.files("visits").joinpath("demo_interview.json").read_bytes())
    interview = interviews.create_interview(
        actor=creator, slug="repair-cafe", title="Repair café", definition=definition, allow_guests=True
    )
    for screens in _SAMPLE_VISITS:
        _add_visit(interview.slug, screens)

    curl = "curl -H 'Content-Type: application/json'"
    screen = f"{curl} -H 'Authorization: Bearer GUEST_TOKEN' '{{url}}/api/v1/visits/VISIT_ID/interaction?locale=pt'"
    step = json.dumps({"action_name": "continue", "responses": _SAMPLE_VISITS[0][0]})
    return [
        f"Interview “{interview.title}”, in English and Portuguese, by {creator.email}",
        f"  Take it:    {{url}}{interview.get_absolute_url()}",
        "  Its visits: {url}/admin/visits/visit/",
        "  Start a visit, see its screen with the id and guest_token that you get, and answer it:",
        f"    {curl} {{url}}/api/v1/visits -d '{json.dumps({'interview': interview.slug})}'",
        f"    {screen}",
        f"    {screen} -d '{step}'",
    ]
