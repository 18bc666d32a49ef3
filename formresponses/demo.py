import json

from formresponses.services import forms, responses
from survey_platform.access.roles import Role
from survey_platform.contributions.demos import DemoAccounts

_SCHEMA: list[dict[str, object]] = [
    {
        "name": "branch",
        "type": "select",
        "label": "Which branch?",
        "required": True,
        "options": ["Central", "Harbour", "Hillside"],
    },
    {"name": "wait", "type": "number", "label": "How many minutes did you wait?", "min": 0, "max": 240},
    {"name": "found_it", "type": "boolean", "label": "Did you find what you came for?"},
    {"name": "day", "type": "date", "label": "When did you come?"},
    {"name": "comment", "type": "textarea", "label": "Anything else?", "max": 500},
]
_VISITS = [
    ("Central", 5, True, "2026-01-12", "The new reading room is lovely."),
    ("Central", 12, True, "2026-01-13", ""),
    ("Harbour", 0, False, "2026-01-13", "No books in Portuguese."),
    ("Hillside", 3, True, "2026-01-15", ""),
    ("Central", 25, False, "2026-01-17", "Open a second desk on Saturdays."),
]


def add(stage: DemoAccounts) -> list[str]:
    admin = stage.account("admin", Role.ADMIN)
    project = forms.create_project(actor=admin, name="Town libraries", colour="#0f6a63")
    form = forms.create_form(
        actor=admin, project_id=project.pk, name="Your visit", is_public=True, first_version={"schema": _SCHEMA}
    )
    version = form.versions.get()
    for visit in _VISITS:
        answers = {str(field["name"]): value for field, value in zip(_SCHEMA, visit, strict=True)}
        responses.create_response(
            actor=admin, version_id=version.pk, project_id=project.pk, answers=answers, source="paper"
        )
    responses.create_response(actor=admin, version_id=version.pk, project_id=project.pk)

    body = json.dumps({"fields": {"branch": "Harbour", "wait": 4}})
    path = f"/escuta-cidada-api/public/projetos/{project.slug}/forms/slug/{form.slug}/responses"
    return [
        f"Form “{form.name}”, run by {admin.email}",
        f"  Its results: {{url}}/admin/formresponses/form/{form.pk}/results/",
        f"  Answer it:   {{url}}{form.get_absolute_url()}",
        f"    curl -H 'Content-Type: application/json' {{url}}{path} -d '{body}'",
    ]
