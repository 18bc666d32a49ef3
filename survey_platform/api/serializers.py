"""The base serializers for request and response bodies, and fields that are stricter than DRF's."""

from contextlib import suppress
from datetime import UTC, datetime
from functools import cache, cached_property
from typing import Any

from django.conf import settings
from django.core.signals import setting_changed
from django.core.validators import validate_slug
from django.dispatch import receiver
from django.utils.dateparse import parse_date
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.fields import empty

from survey_platform.foundations.emails import validate_plain_address
from survey_platform.foundations.texts import LONGEST_LINK, LONGEST_SLUG, validate_link
from survey_platform.foundations.times import end_of, validate_moment

LONGEST_RETENTION = 36_500
# What fits an integer column on both databases.
LARGEST_INTEGER = 2**31 - 1


@cache
def _shared_instance(serializer_class: type[Any], partial: bool = False, language: str = "") -> Any:
    """Cache a serializer, as DRF copies all fields for each new one. Its messages are in one `language`."""
    return serializer_class(partial=partial)


@receiver(setting_changed)
def _clear_shared_instances(**kwargs: object) -> None:
    _shared_instance.cache_clear()


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


class Output(serializers.Serializer[Any]):
    """The base of response bodies. Keys with `required=False` extend the contract, and are left out when blank."""

    def to_representation(self, instance: Any) -> dict[str, Any]:
        serializer: Output = self if self.context else _shared_instance(type(self))
        data = super(Output, serializer).to_representation(instance)
        for key in serializer._optional_keys:
            if key in data and _is_blank(data[key]):
                del data[key]
        return data

    @cached_property
    def _optional_keys(self) -> list[str]:
        return [key for key, field in self.fields.items() if not (field.required or field.read_only)]


class Input(serializers.Serializer[Any]):
    """The base of request bodies and queries.

    An optional key may be absent, `null` or `""` alike. In a PATCH, an absent key keeps its value, and the other
    two reset it to the field's default. A field without a default cannot be cleared, and keeps its value.
    """

    @classmethod
    def checked(cls, data: Any, *, partial: bool = False) -> dict[str, Any]:
        """Return the validated data, or raise DRF's `ValidationError`."""
        return dict(_shared_instance(cls, partial, get_language()).run_validation(data))

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict):
            return super().to_internal_value(data)
        blank = {
            name: field for name, field in self.fields.items() if not field.required and _is_blank(data.get(name, 0))
        }
        values = super().to_internal_value({name: value for name, value in data.items() if name not in blank})
        if self.root.partial:
            for field in blank.values():
                if field.default is not empty:
                    values[field.source] = field.default() if callable(field.default) else field.default
        return values


class Text(serializers.CharField):
    """A string field that, unlike `CharField`, refuses a JSON number."""

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class LongText(Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=settings.MAX_TEXT_LENGTH, **kwargs)

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).replace("\r\n", "\n")


@extend_schema_field({})
class AnyValue(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field({"type": "object", "additionalProperties": True})
class Document(AnyValue):
    """A field that accepts any JSON object, and passes it on unchanged."""

    default_error_messages = {"invalid": _("Must be an object.")}

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict):
            self.fail("invalid")
        return data


class Email(Text, serializers.EmailField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=254, validators=[validate_plain_address], **kwargs)


class Link(Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=LONGEST_LINK, validators=[validate_link], **kwargs)


class Slug(Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=LONGEST_SLUG, validators=[validate_slug], **kwargs)


class Flag(serializers.BooleanField):
    """A boolean field that accepts only JSON `true` and `false`, and not `1` or `"true"`."""

    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid")
        return data


class Count(serializers.IntegerField):
    def __init__(self, *, min_value: int = 1, max_value: int = LARGEST_INTEGER, **kwargs: Any) -> None:
        super().__init__(min_value=min_value, max_value=max_value, **kwargs)

    def to_internal_value(self, data: Any) -> int:
        if isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class Days(Count):
    """An optional retention period, in days."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_value=LONGEST_RETENTION, default=None, **kwargs)


class Time(serializers.DateTimeField):
    """A time that is output in UTC to the second. Input is ISO 8601, by default in the site's time zone."""

    timespec = "seconds"

    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        validate_moment(moment)
        return moment

    def to_representation(self, value: datetime) -> str:
        return value.astimezone(UTC).isoformat(timespec=self.timespec).replace("+00:00", "Z")


class EndTime(Time):
    """A time when something closes or expires. A date without a time means the end of that day."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(help_text="A day without a time, like 2026-03-01, means the end of that day.", **kwargs)

    def to_internal_value(self, value: Any) -> datetime:
        with suppress(ValueError):
            if isinstance(value, str) and (day := parse_date(value)):
                return end_of(day)
        return super().to_internal_value(value)


class PreciseTime(Time):
    """A time that is output to the millisecond, as JavaScript writes it."""

    timespec = "milliseconds"


class TextOrNull(serializers.CharField):
    """An optional text. An empty string is output as `null`."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, **kwargs)

    def to_representation(self, value: str) -> Any:
        return value or None


class Success(Output):
    success = serializers.BooleanField()


class Number(serializers.FloatField):
    """A float that is output without a fraction when it is whole: 32, and not 32.0."""

    def to_representation(self, value: float) -> Any:
        return int(value) if value == int(value) else value
