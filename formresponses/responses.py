"""Describes form responses to the code that all responses share: pages, results, exports and retention."""

from dataclasses import replace
from functools import lru_cache

from django.db.models import QuerySet

from formresponses import schemas, selectors
from formresponses.models import Form, FormResponse, FormResponseField, FormVersion
from formresponses.services.responses import make_move
from formresponses.states import Status
from survey_platform.accounts.models import User
from survey_platform.foundations import languages
from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.definition import Definition, identity
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.responses.kinds import ResponseKind, ResponseSnapshot
from survey_platform.responses.models import Outcome
from survey_platform.responses.moves import Move
from survey_platform.responses.position import LastScreen


@lru_cache(maxsize=128)
def _with_stable_ids(source: str) -> Definition:
    """Compile a schema with ids that stay the same across versions: hashes of a field's name and type, or a value."""

    def number(text: str) -> int:
        return int(digest(text)[:10], 16)

    definition = schemas.compiled(source)
    items = [
        replace(
            item,
            id=number(f"{item.type} {item.name}"),
            options=tuple(replace(option, id=number(identity(option.value))) for option in item.options),
        )
        for item in definition.items
    ]
    return replace(definition, pages=(replace(definition.pages[0], items=tuple(items)),))


def key_of_version(version: FormVersion) -> str:
    """The key includes a digest, because a version's schema can change until it has a response."""
    return f"{version.pk} {digest(version.source)[:12]}"


class FormResponseKind(ResponseKind):
    name, title, export_name = "form", "Form responses", "form-responses"
    subject_model, response_model, subject_field = Form, FormResponse, "version__form"
    outcomes = {status: Outcome(status.lower()) for status in Status.values}
    completed_at_field, changed_at_field = "answered_at", "updated_at"
    answer_fields = ["search_text"]
    # The source and the campaign of a response identify nobody, so they stay.
    forgotten_values = {"user": None, "ip": "", "user_agent": "", "time_zone": "", "metadata": None, "search_text": ""}

    position_of = staticmethod(selectors.place_of)
    values_of = staticmethod(selectors.values_of)

    def definitions(self, subject: Form, version_id: str | None = None) -> dict[int, Definition]:
        versions = subject.versions.filter(pk=version_id) if version_id else subject.versions.all()
        return {version.number: _with_stable_ids(version.source) for version in versions}

    def version_number(self, response: FormResponse) -> int:
        return response.version.number

    def version_key(self, response: FormResponse) -> str:
        return key_of_version(response.version)

    def definition_with_key(self, version_key: str) -> Definition | None:
        number = version_key.partition(" ")[0]
        found = FormVersion.objects.filter(pk=number).first() if number.isdecimal() else None
        return schemas.compiled(found.source) if found and key_of_version(found) == version_key else None

    def definition_of(self, response: FormResponse) -> Definition:
        return schemas.compiled(response.version.source)

    def flow_of(self, response: FormResponse) -> Flow:
        walk = self.position_of(response).walk
        return Flow(walk.definition, self.values_of(response), walk.circumstances)

    def apply_move(self, handle: int, move: Move, *, user: User | None, link: FormVersion) -> None:
        make_move(response_id=handle, move=move)

    def forget(self, responses: QuerySet[FormResponse]) -> None:
        FormResponseField.objects.filter(response__in=responses).delete()
        super().forget(responses)

    def for_snapshots(self, responses: QuerySet[FormResponse]) -> QuerySet[FormResponse]:
        return responses.defer("search_text").prefetch_related("answers", "version")

    def snapshot(self, response: FormResponse) -> ResponseSnapshot:
        values = self.values_of(response)
        started, ended = response.started_at, response.completed_at or response.submitted_at
        definition = _with_stable_ids(response.version.source)
        whole_form = LastScreen(definition.pages[0].name, [item.name for item in definition.inputs])
        return ResponseSnapshot(
            response.answered_at,
            languages.base_language(response.locale.replace("_", "-"))[:40]
            if languages.TAG.match(response.locale)
            else "",
            Flow(definition, values, Circumstances()),
            values,
            # A response that was submitted whole starts and ends at the same instant, so its duration is unknown.
            duration=ended - started if started and ended and ended > started else None,
            last_screen=whole_form if response.progress else None,
        )


FORM_RESPONSES = FormResponseKind()
