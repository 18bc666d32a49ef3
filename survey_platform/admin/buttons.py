"""Buttons on an object's admin page, each of which calls a service."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Button:
    name: str
    label: str
    permission: str
    shown: Callable[[Any], bool]
    asks: bool

    def is_allowed(self, user: Any) -> bool:
        return not self.permission or bool(user.has_perm(self.permission))


def button(
    label: str, *, permission: str = "", shown: Callable[[Any], bool] = lambda _: True, asks: bool = False
) -> Callable[[F], F]:
    """Make a `ServiceAdmin` method a button.

    The method takes the request and the object, and returns a message or a response. It is reached
    only by POST, unless it `asks` something on a page of its own first. Without a `permission`, it is for
    everyone who may see the object.
    """

    def mark(method: F) -> F:
        vars(method)["button"] = Button(method.__name__, label, permission, shown, asks)
        return method

    return mark
