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


class DraftOvertaken(Conflict):
    message = "This has changed since you opened the page. Here is how it stands now."


class NothingToAsk(Refusal):
    message = "There is nothing to publish yet. Add a question first."


@dataclass(frozen=True)
class Working:
    """The draft, or the live document while there is none."""

    document: Document
    revision: int
    base: str
    editor: str
    suggested: list[documents.Suggestion] = field(default_factory=list)


def working(subject: Subject) -> Working:
    draft = Draft.objects.select_related("editor").filter(pk=subject.key).first() or Draft()
    editor = str(draft.editor or "")
    if draft.source:
        return Working(json.loads(draft.source), draft.revision, draft.base, editor, draft.suggested)
    return Working(subject.live, draft.revision, documents.fingerprint(subject.live), editor, draft.suggested)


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
    """Gives the next revision. A page whose last answer was lost may save over its own save, and no other."""
    # Edits that were all undone leave no draft, so the builder follows the live version again.
    source = "" if subject.is_live(document) else json.dumps(document, ensure_ascii=False)
    base = base or documents.fingerprint(subject.live)
    expected = Q(revision=revision) | Q(writer=writer) if writer else Q(revision=revision)
    _advance(subject, expected, source=source, base=base, writer=writer, suggested=list(suggested))
    return Draft.objects.values_list("revision", flat=True).get(pk=subject.key)


@transaction.atomic
def publish_draft(*, subject: Subject, revision: int, live: str) -> None:
    """Only the `revision` that was reviewed, over the `live` document that it was compared with."""
    draft = working(subject)
    if draft.revision != revision or documents.fingerprint(subject.live) != live:
        raise DraftOvertaken
    if documents.is_empty(draft.document):
        raise NothingToAsk
    subject.definition(draft.document)
    # What was suggested stays, so that a window with older edits can find out how it was published.
    _advance(subject, Q(revision=revision), source="", base="", writer="")
    subject.publish(draft.document)


def forget_draft(instance: Model, **signal: Any) -> None:
    """No foreign key can do this: a draft's subject is a row of any app."""
    Draft.objects.filter(pk=key_of(instance)).delete()


def _advance(subject: Subject, expected: Q, **values: Any) -> None:
    Draft.objects.bulk_create([Draft(subject=subject.key)], ignore_conflicts=True)
    row = Draft.objects.filter(expected, pk=subject.key)
    if not row.update(revision=F("revision") + 1, editor=subject.actor, **values):
        raise DraftOvertaken
