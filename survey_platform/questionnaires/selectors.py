import json
from dataclasses import dataclass
from functools import lru_cache
from uuid import UUID

from survey_platform.questionnaires.definition import Definition, Document, load
from survey_platform.questionnaires.models import Version


@dataclass(frozen=True)
class ParsedVersion:
    """A version with its JSON parsed. It is cached and shared between requests, so never modify it."""

    number: int
    document: Document
    definition: Definition


def parse(version: Version) -> ParsedVersion:
    document = json.loads(version.source)
    return ParsedVersion(version.number, document, load(document))


@lru_cache(maxsize=128)
def parsed_version(version_id: UUID) -> ParsedVersion:
    return parse(Version.objects.get(pk=version_id))


def definitions_beside(version_id: UUID) -> dict[int, Definition]:
    """Return the definitions of all versions of this version's questionnaire, by number, oldest first."""
    siblings = Version.objects.filter(questionnaire__versions=version_id).order_by("number")
    return {number: parsed_version(pk).definition for number, pk in siblings.values_list("number", "pk")}
