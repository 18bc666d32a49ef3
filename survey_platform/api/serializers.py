"""The base of every request body, and fields that are stricter than DRF's."""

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
def _shared(shape: type[Any], partial: bool = False, language: str = "") -> Any:
    """One instance for all requests, since DRF copies every field for each. Fields keep their messages' language."""
    return shape(partial=partial)


@receiver(setting_changed)
def _forget_instances(**kwargs: object) -> None:
    _shared.cache_clear()


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


class Output(serializers.Serializer[Any]):
    """What a route gives. A key that is not `required` is one that we add to a contract, when it has a value."""

    def to_representation(self, instance: Any) -> dict[str, Any]:
        own: Output = self if self.context else _shared(type(self))
        data = super(Output, own).to_representation(instance)
        for key in own._added_keys:
            if key in data and _is_blank(data[key]):
                del data[key]
        return data

    @cached_property
    def _added_keys(self) -> list[str]:
        return [key for key, field in self.fields.items() if not (field.required or field.read_only)]


class Input(serializers.Serializer[Any]):
    """What a route takes.

    An optional key may be absent, `null` or `""` alike. In a PATCH, absent leaves a value, and the other
    two put back the field's default; a field without a default cannot be cleared, and stays.
    """

    @classmethod
    def checked(cls, data: Any, *, partial: bool = False) -> dict[str, Any]:
        """Raises DRF's `ValidationError`."""
        return dict(_shared(cls, partial, get_language()).run_validation(data))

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
    """A JSON string, and not a number that could be spelled as one."""

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class LongText(Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=settings.MAX_TEXT_LENGTH, **kwargs)

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).replace("\r\n", "\n")


@extend_schema_field({"type": "object", "additionalProperties": True})
class Document(serializers.Field[Any, Any, Any, Any]):
    """A JSON object, passed on as it is."""

    default_error_messages = {"invalid": _("Must be an object.")}

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict):
            self.fail("invalid")
        return data

    def to_representation(self, value: Any) -> Any:
        return value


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
    """`true` or `false`, and nothing that merely resembles them."""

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
    """An optional retention period."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_value=LONGEST_RETENTION, default=None, **kwargs)


class Time(serializers.DateTimeField):
    """Given in UTC to the second. Taken in ISO 8601, and in the site's time zone when it names none."""

    timespec = "seconds"

    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        validate_moment(moment)
        return moment

    def to_representation(self, value: datetime) -> str:
        return value.astimezone(UTC).isoformat(timespec=self.timespec).replace("+00:00", "Z")


class EndTime(Time):
    """When something closes or expires. A day without a time means the end of that day."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(help_text="A day without a time, like 2026-03-01, means the end of that day.", **kwargs)

    def to_internal_value(self, value: Any) -> datetime:
        with suppress(ValueError):
            if isinstance(value, str) and (day := parse_date(value)):
                return end_of(day)
        return super().to_internal_value(value)


class PreciseTime(Time):
    """To the millisecond, as JavaScript writes a time."""

    timespec = "milliseconds"


class TextOrNull(serializers.CharField):
    """An optional text, which is stored empty and given as `null`."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, **kwargs)

    def to_representation(self, value: str) -> Any:
        return value or None


class Success(Output):
    success = serializers.BooleanField()


class Number(serializers.FloatField):
    """Given as 32, not 32.0."""

    def to_representation(self, value: float) -> Any:
        return int(value) if value == int(value) else value


@extend_schema_field({})
class AnyValue(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, value: Any) -> Any:
        return value
