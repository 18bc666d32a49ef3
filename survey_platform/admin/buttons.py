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
    """Decorate a `ServiceAdmin` method to show it as a button on the object's page.

    The method takes the request and the object, and returns a message or a response. It accepts only POST, unless
    `asks` is set because it shows a form first. Without a `permission`, everyone who may see the object may use it.
    """

    def mark(method: F) -> F:
        vars(method)["button"] = Button(method.__name__, label, permission, shown, asks)
        return method

    return mark
