from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.parsers import BaseParser

from survey_platform.foundations import strict_json
from survey_platform.foundations.refusals import Fault, Invalid, TooLarge


class JSONParser(BaseParser):
    """Parses a body that is one JSON object, up to a size limit."""

    media_type = "application/json"

    def limit(self) -> int:
        return settings.MAX_JSON_BYTES

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        body = stream.read(self.limit() + 1)
        if len(body) > self.limit():
            raise TooLarge(self.limit())
        data = strict_json.loads(body)
        if data is None:
            return {}
        if not isinstance(data, dict):
            raise Invalid(Fault("body", _("Must be an object.")))
        return data


class DefinitionParser(JSONParser):
    """A JSON parser with a higher size limit, for bodies that may hold a questionnaire's definition."""

    def limit(self) -> int:
        return settings.MAX_DEFINITION_BYTES
