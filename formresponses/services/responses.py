from collections.abc import Iterable
from itertools import islice
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from formresponses import errors, rules, schemas, selectors, webhooks
from formresponses.models import Form, FormResponse, FormResponseField, FormVersion, Project
from formresponses.states import Status
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.locks import lock_against_delete
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.database.statements import insert
from survey_platform.foundations.refusals import Fault, InvalidArgument
from survey_platform.foundations.texts import folded
from survey_platform.outbox import services as outbox
from survey_platform.questionnaires.definition import Item
from survey_platform.responses.moves import Move, StaleState
from survey_platform.results.services import retract

Answers = dict[str, Any]

_LONGEST_USER_AGENT = 1000


@transaction.atomic
def create_response(*, actor: User, version_id: int, project_id: int, **sent: Any) -> FormResponse:
    require(actor, selectors.MANAGE)
    version = _lock_version(selectors.version_with(version_id))
    if project_id != version.form.project_id:
        selectors.one(Project.objects.all(), pk=project_id)
        raise errors.WrongProject
    _check_user(sent.get("user_id"))
    sent["status"] = rules.inferred_status(sent, Status.STARTED)
    return _announce(_store(version, actor, **sent))


@transaction.atomic
def submit_response(*, version: FormVersion, address: str, user_agent: str, **sent: Any) -> FormResponse:
    """Store a guest's response to a public form. The server sets its status, times and origin."""
    now = timezone.now()
    sent |= {"status": Status.COMPLETED, "started_at": now, "completed_at": now, "submitted_at": now}
    sent |= {"ip": address, "user_agent": user_agent[:_LONGEST_USER_AGENT]}
    return _announce(_store(_lock_version(version), None, **sent))


@transaction.atomic
def begin_response(*, version: FormVersion, address: str, **context: Any) -> FormResponse:
    """Store a response that a guest has started on a form's page. Webhooks are sent only once it is submitted."""
    return _store(_lock_version(version), None, status=Status.STARTED, started_at=timezone.now(), ip=address, **context)


@transaction.atomic
def import_responses(*, actor: User, version: FormVersion, records: Iterable[dict[str, Any]]) -> int:
    """Store records in bulk. Each has a response's columns, and `answers` already validated against `version`."""
    require(actor, selectors.MANAGE)
    if _lock_version(version).source != version.source:
        raise errors.SchemaChanged
    items, waiting, count = schemas.compiled(version.source).inputs, iter(records), 0
    while batch := list(islice(waiting, selectors.BATCH)):
        values = [record.pop("answers") for record in batch]
        stored = FormResponse.objects.bulk_create(
            FormResponse(
                version=version, project_id=version.form.project_id, search_text=_search_text(answers), **record
            )
            for record, answers in zip(batch, values, strict=True)
        )
        pairs = zip(stored, values, strict=True)
        rows = (row for response, answers in pairs for row in _answer_rows(response, items, answers))
        insert(FormResponseField, rows)
        keys = [response.pk for response in stored]
        audit.record_many(
            "formresponses.response.created", FormResponse, keys, actor=actor, version=version.pk, by="import"
        )
        outbox.announce(webhooks.CREATED, version.form, keys)
        count += len(batch)
    audit.record("formresponses.formversion.imported", version, actor=actor, responses=count)
    return count


@transaction.atomic
def make_move(*, response_id: int, move: Move) -> None:
    """Save what has been typed on a form's page, or complete its response."""
    response, now = selectors.locked(FormResponse, response_id), timezone.now()
    if response.status == Status.COMPLETED or response.forgotten_at:
        raise StaleState
    position = selectors.place_of(response).after(move, now)
    values, is_finished = position.answers_so_far(), position.walk.screen is None
    if move.unsaved:
        save_changes(response, {"progress": position.stored()})
        return
    response.answers.all().delete()
    _write_answers(response, values)
    changes = {"progress": position.stored(ended=is_finished), "search_text": _search_text(values), "updated_at": now}
    if is_finished:
        response.save_for_recount(**changes, status=Status.COMPLETED, completed_at=now, submitted_at=now)
        audit.record("formresponses.response.completed", response, actor=None, version=response.version_id)
        _announce(response)
    else:
        save_changes(response, changes)


@transaction.atomic
def update_response(*, actor: User, response_id: int, **changes: Any) -> FormResponse:
    """Change a response. `answers` replace all its answers; otherwise they are revalidated if this completes it."""
    require(actor, selectors.MANAGE)
    response = selectors.locked(FormResponse, response_id)
    for name in ["version_id", "project_id"]:
        if changes.pop(name, None) not in (None, getattr(response, name)):
            raise InvalidArgument(Fault(name, _("A response stays on its version and project.")))
    _check_user(changes.get("user_id"))
    changes["status"] = rules.inferred_status(changes, response.status)
    is_completed = changes["status"] == Status.COMPLETED

    before = after = selectors.values_of(response)
    answers = changes.pop("answers", None)
    if answers is not None:
        after = schemas.clean_answers(response.version.source, answers, completed=is_completed)
        response.answers.all().delete()
        _write_answers(response, after)
        changes["forgotten_at"] = None if after else response.forgotten_at
    elif is_completed and response.status != Status.COMPLETED:
        schemas.clean_answers(response.version.source, before, completed=True)

    changed = save_changes(response, changes)
    reanswered = sorted(name for name in before.keys() | after.keys() if before.get(name) != after.get(name))
    if reanswered and response.progress and not is_completed:
        # The form's page shows these answers from now on, and a page that is open is told that they have changed.
        position = selectors.place_of(response)
        save_changes(response, {"progress": position.with_answers(after, position.revision + 1).stored()})
    if changed or reanswered:
        response.save_for_recount(updated_at=timezone.now(), search_text=_search_text(after))
        audit.record("formresponses.response.changed", response, actor=actor, keys=changed, fields=reanswered)
    return response


@transaction.atomic
def delete_response(*, actor: User, response_id: int) -> None:
    require(actor, selectors.MANAGE)
    response = selectors.locked(FormResponse, response_id)
    audit.record("formresponses.response.deleted", response, actor=actor, version=response.version_id)
    retract(Form, response.version.form_id, response)
    response.delete()


def _lock_version(version: FormVersion) -> FormVersion:
    """Lock a version against changes and read it again, so that its schema stays the same until the commit."""
    # Lock the project first, as a deletion does. The insert's foreign key would lock it last, and could deadlock.
    lock_against_delete(Project, version.form.project_id)
    lock_against_delete(FormVersion, version.pk)
    return selectors.version_with(version.pk)


def _check_user(user_id: int | None) -> None:
    if user_id is not None and not User.objects.filter(pk=user_id).exists():
        raise errors.UserNotFound


def _store(version: FormVersion, actor: User | None, *, answers: Answers | None = None, **keys: Any) -> FormResponse:
    values = schemas.clean_answers(version.source, answers or {}, completed=keys["status"] == Status.COMPLETED)
    response = FormResponse.objects.create(
        version=version, project_id=version.form.project_id, search_text=_search_text(values), **keys
    )
    _write_answers(response, values)
    audit.record("formresponses.response.created", response, actor=actor, version=version.pk, status=response.status)
    return response


def _announce(response: FormResponse) -> FormResponse:
    outbox.announce(webhooks.CREATED, response.version.form, [response.pk])
    return response


def _write_answers(response: FormResponse, values: Answers) -> None:
    insert(FormResponseField, _answer_rows(response, schemas.compiled(response.version.source).inputs, values))


def _answer_rows(response: FormResponse, items: Iterable[Item], values: Answers) -> list[dict[str, Any]]:
    return [
        {"response_id": response.pk, **rules.columns_of(item, values[item.name])}
        for item in items
        if item.name in values
    ]


def _search_text(values: Answers) -> str:
    return folded("\x1f".join(str(value) for value in values.values() if not isinstance(value, bool)))
