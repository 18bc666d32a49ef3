"""Stores versions. Call these inside the transaction of the survey or interview that changes."""

import json
from typing import Any

from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.ids import assign_ids
from survey_platform.questionnaires.models import Questionnaire, Version


def first_version(document: Any) -> Version:
    return _store(Questionnaire.objects.create(), 1, document, binding=True)


def next_version(current: Version, document: Any) -> Version:
    return _store(current.questionnaire, current.number + 1, document, binding=True)


def is_unchanged(current: Version, document: Any) -> bool:
    """Return whether a document is the same as the current version, with or without its ids."""
    check(document)
    numbered, _ = assign_ids(document, current.questionnaire.register, binding=True)
    return json.dumps(numbered, sort_keys=True) == json.dumps(json.loads(current.source), sort_keys=True)


def replace_version(current: Version, document: Any) -> Version:
    """Store a new version 1 to replace one that nobody has answered. The caller then discards `current`."""
    return _store(Questionnaire.objects.create(register=current.questionnaire.register), 1, document, binding=False)


def discard(version: Version) -> None:
    """Delete a version with its whole questionnaire."""
    version.questionnaire.delete()


def _store(questionnaire: Questionnaire, number: int, document: Any, *, binding: bool) -> Version:
    check(document)
    document, questionnaire.register = assign_ids(document, questionnaire.register, binding=binding)
    questionnaire.save(update_fields=["register"])
    return questionnaire.versions.create(number=number, source=json.dumps(document, ensure_ascii=False))
