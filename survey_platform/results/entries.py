"""Turns a response into an `Entry`, the short form of it that the results count."""

from datetime import timedelta
from typing import Any

from survey_platform.responses.kinds import ResponseKind
from survey_platform.responses.models import Outcome
from survey_platform.results import facts
from survey_platform.results.models import Book, Entry


def entry_for(kind: ResponseKind, book: Book, response: Any) -> Entry:
    """Build the unsaved `Entry` that holds what one response adds to the results."""
    snapshot, outcome = kind.snapshot(response), kind.outcome_of(response)
    flow, values, duration = snapshot.flow, snapshot.values, snapshot.duration
    entry = Entry(
        book=book,
        key=str(response.pk),
        outcome=outcome,
        at=snapshot.at,
        collector=snapshot.collector,
        version=kind.version_number(response),
        language=snapshot.language,
    )
    if outcome is Outcome.COMPLETED and duration is not None and duration >= timedelta():
        entry.seconds = round(duration.total_seconds())
    if response.forgotten_at:
        entry.answers, entry.trail = " ", f"{facts.FORGOTTEN}={outcome}"
        return entry
    if outcome is not Outcome.STARTED:
        # There is a space at both ends, so that a query can match a whole fact.
        entry.answers = " ".join(["", *facts.answer_facts(flow, values), ""])
    if outcome is Outcome.ABANDONED:
        entry.trail = " ".join(facts.abandonment_facts(flow, values, snapshot.last_screen))
    elif outcome is Outcome.COMPLETED:
        entry.trail = " ".join(facts.completion_facts(flow, values))
        entry.texts = facts.texts_in(flow, values)
    return entry
