"""Creates, changes and deletes projects, forms and versions."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Max, Model, QuerySet
from django.utils.translation import gettext as _

from formresponses import errors, schemas, selectors
from formresponses.models import Form, FormField, FormResponse, FormVersion, Project
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.foundations.texts import unique_slug

Fields = list[dict[str, Any]] | None


@contextmanager
def _manager_transaction(actor: User) -> Iterator[None]:
    require(actor, selectors.MANAGE)
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        # Under these locks, only a slug's unique constraint can still be violated.
        raise errors.SlugTaken from None


def create_project(*, actor: User, **values: Any) -> Project:
    with _manager_transaction(actor):
        project = Project.objects.create(**_with_slug({"slug": "", **values}, Project(), Project.objects.all()))
        audit.record("formresponses.project.created", project, actor=actor)
    return project


def update_project(*, actor: User, project_id: int, **changes: Any) -> Project:
    with _manager_transaction(actor):
        project = selectors.locked(Project, project_id)
        _change(project, _with_slug(changes, project, Project.objects.all()), actor)
    return project


def delete_project(*, actor: User, project_id: int) -> None:
    with _manager_transaction(actor):
        project = selectors.locked(Project, project_id)
        list(project.forms.select_for_update().values_list("pk"))
        _delete(project, FormVersion.objects.filter(form__in=project.forms.all()), errors.ProjectInUse, actor)


def create_form(*, actor: User, project_id: int, first_version: dict[str, Any] | None = None, **values: Any) -> Form:
    with _manager_transaction(actor):
        project = selectors.locked(Project, project_id)
        form = project.forms.create(**_with_slug({"slug": "", **values}, Form(), project.forms.all()))
        audit.record("formresponses.form.created", form, actor=actor, project=project.pk)
        if first_version is not None:
            create_version(actor=actor, form_id=form.pk, **first_version)
    return form


def update_form(*, actor: User, form_id: int, **changes: Any) -> Form:
    """Change a form. A new name does not change the slug, since links to the form may have been shared."""
    with _manager_transaction(actor):
        form = selectors.locked(Form, form_id)
        _change(form, _with_slug(changes, form, Form.objects.filter(project=form.project_id)), actor)
    return form


def delete_form(*, actor: User, form_id: int) -> None:
    with _manager_transaction(actor):
        form = selectors.locked(Form, form_id)
        _delete(form, form.versions.all(), errors.FormInUse, actor)


def create_version(
    *, actor: User, form_id: int, schema: Any, fields: Fields = None, is_active: bool = True
) -> FormVersion:
    with _manager_transaction(actor):
        form = selectors.locked(Form, form_id)
        source, last = schemas.validate_schema(schema), form.versions.aggregate(last=Max("number", default=0))["last"]
        if is_active:
            _deactivate(form.versions.all(), actor)
        version = form.versions.create(number=last + 1, source=source, is_active=is_active)
        _set_fields(version, fields)
        audit.record("formresponses.formversion.created", version, actor=actor, form=form.pk, active=is_active)
    return version


def update_version(
    *, actor: User, version_id: int, schema: Any = None, fields: Fields = None, **changes: Any
) -> FormVersion:
    with _manager_transaction(actor):
        version = _locked_version(version_id)
        if schema is not None and (source := schemas.validate_schema(schema)) != version.source:
            if not version.responses.exists():
                changes["source"] = source
            elif schema != version.schema or list(schema) != list(version.schema):
                raise errors.SchemaInUse
        if changes.get("is_active"):
            _deactivate(version.form.versions.exclude(pk=version.pk), actor)
        _change(version, changes, actor)
        if fields is not None or "source" in changes:
            _set_fields(version, fields)
            audit.record("formresponses.formversion.fields_set", version, actor=actor)
    return version


def delete_version(*, actor: User, version_id: int) -> None:
    with _manager_transaction(actor):
        version = _locked_version(version_id)
        _delete(version, FormVersion.objects.filter(pk=version_id), errors.VersionInUse, actor)


def _locked_version(version_id: int) -> FormVersion:
    selectors.locked(Form, selectors.one(FormVersion.objects.all(), pk=version_id).form_id)
    return selectors.locked(FormVersion, version_id)


def _with_slug(values: dict[str, Any], row: Project | Form, siblings: QuerySet[Any]) -> dict[str, Any]:
    if values.get("slug") == "":
        others, name = siblings.exclude(pk=row.pk), values.get("name", row.name)
        fallback = str(row._meta.model_name)
        values["slug"] = unique_slug(name, fallback=fallback, is_taken=lambda slug: others.filter(slug=slug).exists())
    return values


def _change(row: Model, changes: dict[str, Any], actor: User) -> None:
    if changed := save_changes(row, changes):
        audit.record(f"{row._meta.label_lower}.changed", row, actor=actor, fields=changed)


def _deactivate(versions: QuerySet[FormVersion], actor: User) -> None:
    for version in versions.filter(is_active=True):
        _change(version, {"is_active": False}, actor)


def _delete(row: Model, versions: QuerySet[FormVersion], refusal: type[errors.ProjectInUse], actor: User) -> None:
    # The lock waits for any responses that are still being saved.
    ids = list(versions.select_for_update().values_list("pk", flat=True))
    if FormResponse.objects.filter(version__in=ids).exists():
        raise refusal
    audit.record(f"{row._meta.label_lower}.deleted", row, actor=actor)
    row.delete()


def _set_fields(version: FormVersion, fields: Fields) -> None:
    """Replace a version's display fields. A field keeps its id if its name is unchanged."""
    fields = fields or schemas.display_fields(version.source)
    if repeated := [name for name, times in Counter(field["name"] for field in fields).items() if times > 1]:
        raise Invalid(Fault("fields", _("The name '%(name)s' is there twice.") % {"name": repeated[0]}))
    ids = dict(version.fields.values_list("name", "pk"))
    rows = [
        FormField(pk=ids.get(field["name"]), version=version, **{"label": field["name"], "order": index, **field})
        for index, field in enumerate(fields, 1)
    ]
    version.fields.all().delete()
    FormField.objects.bulk_create(rows)
