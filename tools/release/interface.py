"""Lists the commands, flags and settings, and finds the breaking changes between two such lists."""

import argparse
import re
import runpy
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from django.conf import settings
from django.core.management import BaseCommand, get_commands, load_command_class

from survey_platform.settings import environment, operator
from tools.servers import ROOT

Node = dict[str, Any]

# Parsers cannot be compared, so we record which of these values each setting accepts. Never remove one.
_SAMPLES = [
    *("0", "1", "36500", "1000000000", "true", "off", "words", "Europe/Lisbon", "Name <name@example.org>"),
    *("192.0.2.1", "192.0.2.0/24,2001:db8::/32", "http://example.org:8000", "https://example.org/"),
    *("https://a.example,https://b.example", "sqlite:////file", "postgres://host/name", "postgresql://host/name"),
    *("redis://host", "rediss://host", "smtp://host", "smtp+tls://host", "smtp+ssl://host", "smtps://host"),
]
_LIMIT = re.compile(r"^MAX_|_PER_")
# The fewest and the most values, for each `nargs` that is not a number.
_COUNTS = {None: (1, 1), "?": (0, 1), "*": (0, None), "+": (1, None)}


def current() -> Node:
    ours = {"survey_platform", *settings.CONTRACT_APPS}
    commands = {
        name: arguments_of(load_command_class(app, name).create_parser("", name))
        for name, app in sorted(get_commands().items())
        if app.partition(".")[0] in ours
    }
    branches = re.findall(r"^ +([a-z| ]+)\)$", (ROOT / "run").read_text(), re.MULTILINE)
    return {"run": sorted(re.findall(r"\w+", " ".join(branches))), "commands": commands, "settings": _settings()}


def arguments_of(parser: argparse.ArgumentParser) -> Node:
    """Describe a command's arguments, by flag or position. Those that Django adds to every command are skipped."""
    django_options = BaseCommand().create_parser("", "")._option_string_actions
    positionals = [action for action in parser._actions if not action.option_strings]
    named = {f"argument {number}": action for number, action in enumerate(positionals, 1)}
    named |= parser._option_string_actions
    return {name: _describe_argument(action) for name, action in named.items() if name not in django_options}


def _describe_argument(action: argparse.Action) -> Node:
    return {
        "required": action.required,
        "values": list(_COUNTS.get(action.nargs, (action.nargs, action.nargs))),  # type: ignore[arg-type]
        "repeats": isinstance(action, argparse._AppendAction),
        "type": getattr(action.type, "__name__", "str"),
        "choices": action.choices and sorted(map(str, action.choices)),
        "default": _json_default(action.default),
    }


def _settings() -> Node:
    found: Node = {"ENV_FILE": {"default": ".env", "accepts": "anything"}}
    read = environment.setting

    def record_setting(name: str, parse: Callable[[str], Any], default: Any) -> Any:
        accepted = [text for text in _SAMPLES if _accepts(parse, text)]
        found[name] = {"default": _json_default(default), "accepts": "anything" if accepted == _SAMPLES else accepted}
        return read(name, parse, default)

    with mock.patch.object(environment, "setting", record_setting):
        runpy.run_path(operator.__file__, {"__package__": operator.__package__}, f"{operator.__name__}_again")
    return dict(sorted(found.items()))


def _accepts(parse: Callable[[str], Any], text: str) -> bool:
    try:
        parse(text)
    except ValueError:
        return False
    return True


def _json_default(value: Any) -> Any:
    """Return a default as JSON. A computed one, such as the database's, becomes `None`."""
    if isinstance(value, list | tuple):
        return [_json_default(element) for element in value]
    return str(value) if isinstance(value, Path) else value if isinstance(value, str | int | float) else None


def breaking_changes(old: Node, new: Node) -> Iterator[str]:
    yield from (f"./run {verb}: is gone" for verb in old["run"] if verb not in new["run"])
    for kind, compare in [("commands", _command_changes), ("settings", _setting_changes)]:
        for name, before in old[kind].items():
            found = compare(name, before, new[kind][name]) if name in new[kind] else ["is gone"]
            yield from (f"{name}: {change}" for change in found)


def _command_changes(name: str, old: Node, new: Node) -> Iterator[str]:
    yield from (f"{flag} is gone" for flag in old if flag not in new)
    for flag, after in new.items():
        if after["required"] and not old.get(flag, {}).get("required"):
            yield f"{flag} is now required"
        if flag in old:
            yield from (f"{flag} {change}" for change in _argument_changes(old[flag], after))


def _argument_changes(old: Node, new: Node) -> Iterator[str]:
    (least, most), (new_least, new_most) = old["values"], new["values"]
    if new_least > least or (new_most is not None and (most is None or new_most < most)):
        yield "takes another number of values"
    if old["repeats"] and not new["repeats"]:
        yield "can no longer be repeated"
    if new["type"] not in {old["type"], "str"}:
        yield f"must now be {new['type']}"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        yield "has fewer choices"
    if new["default"] != old["default"]:
        yield "has another default"


def _setting_changes(name: str, old: Node, new: Node) -> Iterator[str]:
    before, after = (_SAMPLES if setting["accepts"] == "anything" else setting["accepts"] for setting in (old, new))
    if refused := [text for text in before if text not in after]:
        yield f"no longer accepts {refused[0]}"
    if new["default"] != old["default"] and not (_LIMIT.search(name) and new["default"] > old["default"]):
        yield f"its default went from {old['default']!r} to {new['default']!r}"
