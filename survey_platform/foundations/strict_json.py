"""Parses JSON, and refuses with a clear message any value that SQLite or PostgreSQL could not store."""

import json
import re
import sys
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform.foundations.refusals import Fault, Invalid, MalformedJSON

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def loads(text: str | bytes) -> Any:
    try:
        value = json.loads(text.decode("utf-8-sig") if isinstance(text, bytes) else text)
    except json.JSONDecodeError as error:
        raise MalformedJSON(_("Not valid JSON at line %(lineno)s, column %(colno)s: %(msg)s.") % vars(error)) from None
    except UnicodeDecodeError as error:
        raise MalformedJSON(_("Not valid JSON: byte %(place)s is not UTF-8.") % {"place": error.start}) from None
    except ValueError:
        raise MalformedJSON(_("Not valid JSON: a number has too many digits.")) from None
    except RecursionError:
        raise _too_deep() from None
    _check_value(value, [], settings.MAX_JSON_DEPTH)
    return value


def _check_value(value: Any, path: list[str | int], depth_left: int) -> None:
    kind = type(value)
    if kind is str:
        if _UNSTORABLE.search(value):
            raise _unusable(path, _("Must not contain a NUL character or half of a surrogate pair."))
    elif kind is dict or kind is list:
        if depth_left == 0:
            raise _too_deep()
        for key, inner in value.items() if kind is dict else enumerate(value):
            if kind is dict:
                _check_value(key, path, depth_left)
            path.append(key)
            _check_value(inner, path, depth_left - 1)
            path.pop()
    elif value is not None and not abs(value) <= sys.float_info.max:  # NaN fails every comparison
        raise _unusable(path, _("Must be a finite number of ordinary size."))


def _unusable(path: list[str | int], message: str) -> Invalid:
    location = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    return Invalid(Fault(location.removeprefix(".") or "body", message))


def _too_deep() -> MalformedJSON:
    return MalformedJSON(
        _("The JSON is nested deeper than the limit of %(limit)s levels.") % {"limit": settings.MAX_JSON_DEPTH}
    )
