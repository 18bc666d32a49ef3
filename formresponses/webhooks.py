"""The webhook event for a new form response, and its payload."""

from typing import Any

from formresponses import selectors
from formresponses.models import Form, FormResponse
from survey_platform.outbox.events import Event, Topic


def _describe(response: FormResponse) -> dict[str, Any]:
    return {
        "id": response.pk,
        "project_id": response.project_id,
        "form_id": response.version.form_id,
        "version": response.version.number,
        "status": response.status,
        "user_id": response.user_id,
        "source": response.source,
        "channel": response.channel,
        "answered_at": response.answered_at,
        "values": selectors.values_of(response),
    }


_FORMS = Topic(
    model=Form,
    subject_model=FormResponse,
    permission=selectors.MANAGE,
    visible=lambda user: Form.objects.order_by("-pk"),
    visible_subjects=lambda user: selectors.responses(),
    describe=_describe,
)
CREATED = Event("form_response.created", "A form response is created", _FORMS)
