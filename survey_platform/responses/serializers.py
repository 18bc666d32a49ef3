"""Serializer fields that read a questionnaire version from the cache of parsed versions, without a query."""

from typing import Any

from rest_framework import serializers

from survey_platform.api.serializers import Document
from survey_platform.questionnaires.selectors import parsed_version


class VersionDocument(Document):
    def __init__(self, source: str = "version_id") -> None:
        super().__init__(source=source)

    def to_representation(self, value: Any) -> Any:
        return parsed_version(value).document


class VersionNumber(serializers.IntegerField):
    def __init__(self) -> None:
        super().__init__(source="version_id")

    def to_representation(self, value: Any) -> int:
        return parsed_version(value).number
