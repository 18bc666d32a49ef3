"""Reads, saves and publishes drafts. Saves are not audited; publishing is, by the subject's own services."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import F, Model, Q

from survey_platform.builder import documents
from survey_platform.builder.subjects import Subject, key_of
from survey_platform.foundations.refusals import Conflict, Refusal
from survey_platform.questionnaires.definition import Document
from survey_platform.questionnaires.models import Draft


class DraftConflict(Conflict):
    message = "This has changed since you opened the page. Here is how it stands now."


class NothingToAsk(Refusal):
    message = "There is nothing to publish yet. Add a question first."


@dataclass(frozen=True)
class WorkingDraft:
    """The document being edited: the saved draft, or the live document if there is no draft."""

    document: Document
    revision: int
    base: str
    editor: str
    suggested: list[documents.Suggestion] = field(default_factory=list)


def working_draft(subject: Subject) -> WorkingDraft:
    draft = Draft.objects.select_related("editor").filter(pk=subject.key).first() or Draft()
    editor = str(draft.editor or "")
    if draft.source:
        return WorkingDraft(json.loads(draft.source), draft.revision, draft.base, editor, draft.suggested)
    return WorkingDraft(subject.live, draft.revision, documents.fingerprint(subject.live), editor, draft.suggested)


@transaction.atomic
def save_draft(
    *,
    subject: Subject,
    document: Document,
    revision: int = 0,
    base: str = "",
    writer: str = "",
    suggested: Sequence[documents.Suggestion] = (),
) -> int:
    """Save a draft and return its new revision. Raise `DraftConflict` if `revision` is out of date.

    A browser tab (`writer`) may always overwrite its own last save, in case the reply to that save was lost.
    """
    # Edits that were all undone leave no draft, so the builder follows the live version again.
    source = "" if subject.is_live(document) else json.dumps(document, ensure_ascii=False)
    base = base or documents.fingerprint(subject.live)
    expected = Q(revision=revision) | Q(writer=writer) if writer else Q(revision=revision)
    _update_draft(subject, expected, source=source, base=base, writer=writer, suggested=list(suggested))
    return Draft.objects.values_list("revision", flat=True).get(pk=subject.key)


@transaction.atomic
def publish_draft(*, subject: Subject, revision: int, live: str) -> None:
    """Publish the draft, if it is still the reviewed `revision` and the live document's fingerprint is still `live`."""
    draft = working_draft(subject)
    if draft.revision != revision or documents.fingerprint(subject.live) != live:
        raise DraftConflict
    if documents.is_empty(draft.document):
        raise NothingToAsk
    subject.definition(draft.document)
    # `suggested` is kept, so that a window with older edits can learn which names and values were published.
    _update_draft(subject, Q(revision=revision), source="", base="", writer="")
    subject.publish(draft.document)


def delete_draft(instance: Model, **signal: Any) -> None:
    """Delete a deleted object's draft. A foreign key cannot do this, because the object may be of any model."""
    Draft.objects.filter(pk=key_of(instance)).delete()


def _update_draft(subject: Subject, expected: Q, **values: Any) -> None:
    Draft.objects.bulk_create([Draft(subject=subject.key)], ignore_conflicts=True)
    row = Draft.objects.filter(expected, pk=subject.key)
    if not row.update(revision=F("revision") + 1, editor=subject.actor, **values):
        raise DraftConflict
