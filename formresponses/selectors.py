from collections.abc import Iterator
from typing import Any, TypeVar

from django.db.models import Model, Prefetch, QuerySet

from formresponses import errors, schemas
from formresponses.models import Form, FormField, FormResponse, FormResponseField, FormVersion, Project
from survey_platform.foundations.database.statements import Select
from survey_platform.foundations.refusals import NotFound
from survey_platform.questionnaires.flow import Circumstances
from survey_platform.responses.position import Position

M = TypeVar("M", bound=Model)

MANAGE = "formresponses.manage_forms"
BATCH = 200

_NOT_FOUND_ERRORS: dict[type[Model], type[NotFound]] = {
    Project: errors.ProjectNotFound,
    Form: errors.FormNotFound,
    FormVersion: errors.VersionNotFound,
    FormField: errors.FieldNotFound,
    FormResponse: errors.ResponseNotFound,
}


def one(rows: QuerySet[M], **conditions: Any) -> M:
    """Return the matching row, or raise the `NotFound` error for its model."""
    row = rows.filter(**conditions).first()
    if row is None:
        raise _NOT_FOUND_ERRORS[rows.model]
    return row


def locked(model: type[M], pk: int) -> M:
    return one(model._default_manager.select_for_update(), pk=pk)


def projects() -> QuerySet[Project]:
    return Project.objects.order_by("pk")


def forms() -> QuerySet[Form]:
    return Form.objects.prefetch_related("versions__fields").order_by("pk")


def versions() -> QuerySet[FormVersion]:
    return FormVersion.objects.prefetch_related("fields")


def responses() -> QuerySet[FormResponse]:
    """All responses, with their answers, versions and fields prefetched in three more queries."""
    answers = Prefetch("answers", FormResponseField.objects.order_by("pk"))
    version = Prefetch("version", versions().defer("source"))
    return FormResponse.objects.defer("search_text", "progress").prefetch_related(answers, version).order_by("pk")


def in_batches(rows: QuerySet[FormResponse]) -> Iterator[list[FormResponse]]:
    """Yield rows in batches, one query each, so that no cursor or snapshot stays open while a slow client reads."""
    last = 0
    while batch := list(rows.filter(pk__gt=last)[:BATCH]):
        yield batch
        if len(batch) < BATCH:
            return
        last = batch[-1].pk


def values_of(response: FormResponse) -> dict[str, Any]:
    return {answer.field_name: answer.typed for answer in response.answers.all()}


def public_versions() -> QuerySet[FormVersion]:
    """The active version of each form that anyone may answer."""
    is_public = {"is_active": True, "form__is_public": True, "form__project__is_active": True}
    return FormVersion.objects.filter(**is_public).select_related("form__project")


_ACTIVE_VERSIONS = Select(FormVersion, related="form__project", where="formresponses_formversion.is_active")
_VERSIONS = Select(FormVersion, related="form")


def version_with(version_id: int) -> FormVersion:
    if version := _VERSIONS.one(pk=version_id):
        return version
    raise _NOT_FOUND_ERRORS[FormVersion]


def public_version(project_slug: str, **form: Any) -> FormVersion:
    """Return a public form's active version. A private form raises the same error as one that does not exist."""
    conditions = {f"form__{key}": value for key, value in form.items()}
    version = _ACTIVE_VERSIONS.one(form__project__slug=project_slug, **conditions)
    if version is None or not (version.form.is_public and version.form.project.is_active):
        raise errors.FormNotFound
    return version


def public_forms() -> QuerySet[Form]:
    return Form.objects.filter(pk__in=public_versions().values("form")).select_related("project").order_by("-pk")


def place_of(response: FormResponse) -> Position:
    definition = schemas.compiled(response.version.source)
    return Position.load(definition, response.progress, Circumstances(response.updated_at))
