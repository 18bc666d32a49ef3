"""Lets a shared package find what the apps contribute to it, without importing them."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

from django.conf import settings
from django.utils.module_loading import import_string

T = TypeVar("T")


def contributed(part_type: Callable[..., T]) -> tuple[T, ...]:
    """Return every contributed instance of a class, in the order of `settings.CONTRIBUTIONS`.

    The class is annotated as a callable because mypy does not accept an abstract class as a `type[T]`.
    """
    return _instances_of(part_type)


def contributed_by_name(part_type: Callable[..., T]) -> Mapping[str, T]:
    return {part.name: part for part in _instances_of(part_type)}


@cache
def _instances_of(part_type: type) -> tuple[Any, ...]:
    return tuple(part for path in settings.CONTRIBUTIONS for part in import_string(path) if isinstance(part, part_type))
