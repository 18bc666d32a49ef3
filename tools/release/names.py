"""Lists the product's public Python names, and finds those of an earlier list that the present code breaks."""

import ast
import inspect
import pkgutil
import re
import warnings
from collections.abc import Iterator
from enum import EnumType
from pathlib import Path
from typing import Any

from django.conf import settings

import survey_platform

# By module, and then by name: its parameters where those are promised, and otherwise `None`.
Names = dict[str, dict[str, list[str] | None]]

_PROMISED_MODULES = re.compile(
    r"\.(models|services|selectors|errors|states|tasks)(\.|$)|questionnaires\.(definition|checking|flow|values)$"
)
_NAMED_IN_DOCS = {
    *("BadValue", "Compiled", "Event", "GuestRoutes", "OpenRoutes", "Refusal", "Routes", "ServiceAdmin"),
    *("Subject", "Topic", "Walk", "ok", "enveloped"),
}


def current() -> Names:
    root, names = Path(survey_platform.__file__).parent.parent, {}
    for package in sorted(["survey_platform", *settings.CONTRACT_APPS]):
        for path in sorted((root / package).rglob("*.py")):
            module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
            if not {"tests", "migrations"} & set(path.relative_to(root).parts):
                names[module] = dict(_public_names(module, ast.parse(path.read_text("utf-8")).body))
    return {module: found for module, found in names.items() if found}


def _public_names(module: str, statements: list[ast.stmt], owner: str = "") -> Iterator[tuple[str, list[str] | None]]:
    """Yield public functions, classes and constants, and a promised class's methods, with any promised parameters."""
    for statement in statements:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef) and not statement.name.startswith("_"):
            name = owner + statement.name
            is_promised = bool(owner or _PROMISED_MODULES.search(module)) or _is_named_in_docs(module, name)
            yield name, _parameters_of(pkgutil.resolve_name(f"{module}:{name}")) if is_promised else None
            if is_promised and isinstance(statement, ast.ClassDef):
                methods: list[ast.stmt] = [method for method in statement.body if isinstance(method, ast.FunctionDef)]
                yield from _public_names(module, methods, f"{name}.")
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            found = [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]
            # Lower-case ones are loggers and Django's own hooks, and those of one letter are type variables.
            yield from ((name, None) for name in found if re.fullmatch(r"[A-Z]\w+", name))


def _is_named_in_docs(module: str, name: str) -> bool:
    return name in _NAMED_IN_DOCS or f"{module}.{name}" == "survey_platform.api.idempotency.once"


def _parameters_of(found: Any) -> list[str]:
    """List parameters as `name`, or `name=` with a default. Keyword-only ones follow `*`. A property has none."""
    if isinstance(found, EnumType):
        # Its parameters are Python's own, and differ between versions.
        return []
    try:
        # A Celery task is called with the parameters of its `run`.
        parameters = inspect.signature(getattr(found, "run", found) if hasattr(found, "delay") else found).parameters
    except (TypeError, ValueError):
        return []
    written: list[str] = []
    for name, parameter in parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(text.startswith("*") for text in written):
            written.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")  # type: ignore[call-overload]
        written.append(stars + name + ("" if parameter.default is parameter.empty else "="))
    return written


def narrowings(old: Names) -> Iterator[str]:
    for module, names in old.items():
        for name, parameters in names.items():
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    found = pkgutil.resolve_name(f"{module}:{name}")
                except (ImportError, AttributeError):
                    yield f"{module}.{name}: is gone"
                    continue
            if parameters is not None and any("has moved" in str(warning.message) for warning in caught):
                yield f"{module}.{name}: is deprecated"
            if parameters and not _accepts(now := _parameters_of(found), parameters):
                yield f"{module}.{name}: took ({', '.join(parameters)}), and takes ({', '.join(now)})"


def _accepts(new: list[str], old: list[str]) -> bool:
    """Return whether every call that fitted the old parameters fits the new ones."""

    def by_position(parameters: list[str]) -> list[str]:
        end = next((index for index, text in enumerate(parameters) if text.startswith("*")), len(parameters))
        return [text.rstrip("=") for text in parameters[:end]]

    keeps_all = all(text in new or f"{text}=" in new for text in old if text != "*")
    needs_no_more = all(text in old for text in new if not text.endswith("=") and not text.startswith("*"))
    return keeps_all and needs_no_more and by_position(new)[: len(by_position(old))] == by_position(old)
