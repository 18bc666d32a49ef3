"""Finds the breaking changes between two OpenAPI 3.0 schemas.

A client of the earlier schema must be able to send all that it could, and to rely on all that it was told.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

Node = dict[str, Any]

METHODS = {"get", "put", "post", "patch", "delete", "head", "options"}
_LOWER_BOUNDS = {"minimum", "minLength", "minItems", "minProperties"}
_UPPER_BOUNDS = {"maximum", "maxLength", "maxItems", "maxProperties"}
_ANNOTATIONS = {"description", "title", "example", "examples", "deprecated", "externalDocs", "readOnly", "writeOnly"}
_COMPARED_APART = {"type", "nullable", "enum", "default", "properties", "required", "items", "additionalProperties"}


def current() -> Node:
    schema = SchemaGenerator().get_schema(request=None, public=True)  # type: ignore[no-untyped-call]
    return dict(json.loads(OpenApiJsonRenderer().render(schema, renderer_context={})))


def breaking_changes(old: Node, new: Node) -> Iterator[str]:
    # A client never sends the name of a path's parameter, so that may change.
    paths = {_without_parameter_names(path): path for path in new["paths"]}
    for path, operations in old["paths"].items():
        new_path = paths.get(_without_parameter_names(path), "")
        for method in sorted(operations.keys() & METHODS):
            where = f"{method.upper()} {path}"
            if method in new["paths"].get(new_path, {}):
                before, after = _Operation(old, path, method), _Operation(new, new_path, method)
                yield from (f"{where}: {change}" for change in _operation_changes(before, after))
            else:
                yield f"{where}: is gone"


def _without_parameter_names(path: str) -> str:
    return re.sub(r"\{.*?\}", "{}", path)


class _Operation:
    def __init__(self, root: Node, path: str, method: str) -> None:
        self.root, self.method, self.node = root, method, root["paths"][path][method]
        self.body = {"body": self.node["requestBody"]} if "requestBody" in self.node else {}
        self.responses = {f"answer {status}": response for status, response in self.node["responses"].items()}
        in_path = re.findall(r"\{(.*?)\}", path)
        self.parameters: dict[str, Node] = {}
        for parameter in [*root["paths"][path].get("parameters", []), *self.node.get("parameters", [])]:
            name = in_path.index(parameter["name"]) + 1 if parameter["in"] == "path" else parameter["name"]
            self.parameters[f"{parameter['in']} parameter {name}"] = parameter

    @property
    def credential_sets(self) -> list[list[tuple[str, ...]]]:
        """The alternative sets of credentials, each described by what is sent and not by the scheme's name."""
        schemes = self.root.get("components", {}).get("securitySchemes", {})
        return [
            sorted(tuple(schemes[name].get(key, "") for key in ("type", "scheme", "in", "name")) for name in way)
            for way in self.node.get("security", self.root.get("security")) or [{}]
        ]


def _operation_changes(old: _Operation, new: _Operation) -> Iterator[str]:
    sent, answered = _Comparison(old.root, new.root, is_request=True), _Comparison(old.root, new.root, is_request=False)
    if old.node.get("operationId") != new.node.get("operationId"):
        yield "its operationId changed, which names it in generated clients"
    if [] not in new.credential_sets and any(way not in new.credential_sets for way in old.credential_sets):
        yield "needs other credentials"
    yield from sent.compare_parts(old.parameters, new.parameters)
    yield from replace(sent, has_defaults=old.method != "patch").compare_parts(old.body, new.body)
    before, after = old.responses, new.responses
    yield from answered.compare_parts(before, after)
    yield from (f"{name} is a new kind of success" for name in after.keys() - before if name.startswith("answer 2"))


@dataclass(frozen=True)
class _Comparison:
    old_root: Node
    new_root: Node
    # True for a request, whose schema may only get looser. A response's schema may only get stricter.
    is_request: bool
    open_references: frozenset[tuple[str, str]] = frozenset()
    # A key that a PATCH leaves out keeps its stored value, so a default there promises nothing.
    has_defaults: bool = True

    def compare_parts(self, old: dict[str, Node], new: dict[str, Node], within: str = "") -> Iterator[str]:
        """Compare parameters, request bodies or responses, with their media types and headers."""
        required = [{name for name, part in side.items() if part.get("required")} for side in (old, new)]
        yield from self._compare_keys(old, new, required, within)
        for name in (name for name in old if name in new):
            before, after, where = old[name], new[name], f"{within}{name}"
            yield from self.compare_values(before.get("schema", {}), after.get("schema", {}), where)
            for key in ("content", "headers"):
                yield from self.compare_parts(before.get(key, {}), after.get(key, {}), f"{where} ")
            if any(before.get(key) != after.get(key) for key in ("style", "explode")):
                yield f"{where} is spelled differently"

    def compare_values(self, old: Node, new: Node, where: str) -> Iterator[str]:
        references = (old.get("$ref", ""), new.get("$ref", ""))
        if references in self.open_references:
            return
        inner = replace(self, open_references=self.open_references | {references}) if all(references) else self
        before, after = _alternatives(old, self.old_root), _alternatives(new, self.new_root)
        if len(before) == len(after) == 1:
            yield from inner._compare_form(before[0], after[0], where)
            return
        fits = [[not any(inner._compare_form(one, other, where)) for other in after] for one in before]
        if not all(map(any, fits)):
            yield f"{where} lost one of its forms"
        if not self.is_request and not all(map(any, zip(*fits, strict=True))):
            yield f"{where} has a new form"

    def _compare_form(self, old: Node, new: Node, where: str) -> Iterator[str]:
        inner, outer = (old, new) if self.is_request else (new, old)
        for key in _stricter_keywords(outer, inner):
            yield f"{where}: {key} went from {json.dumps(old.get(key))} to {json.dumps(new.get(key))}"
        if "enum" in old and "enum" in new and (lost := [value for value in old["enum"] if value not in new["enum"]]):
            yield f"{where} can no longer be {json.dumps(lost)}"
        if self.is_request and self.has_defaults and old.get("default") not in (None, new.get("default")):
            yield f"{where}: its default changed"

        before, after = old.get("properties", {}), new.get("properties", {})
        required = [set(side.get("required", [])) for side in (old, new)]
        yield from self._compare_keys(before, after, required, f"{where}.")
        for name in (name for name in before if name in after):
            yield from self.compare_values(before[name], after[name], f"{where}.{name}")
        for key, step in [("items", "[]"), ("additionalProperties", ".*")]:
            if any(isinstance(side.get(key), dict) for side in (old, new)) and inner.get(key) is not False:
                within: list[Node] = [side[key] if isinstance(side.get(key), dict) else {} for side in (old, new)]
                yield from self.compare_values(within[0], within[1], where + step)

    def _compare_keys(self, old: Node, new: Node, required: list[set[str]], within: str) -> Iterator[str]:
        before, after = required
        yield from (f"{within}{name} is gone" for name in old if name not in new)
        if self.is_request:
            yield from (f"{within}{name} is now required" for name in sorted(after - before))
        else:
            yield from (f"{within}{name} may now be missing" for name in sorted(before - after) if name in new)


def _stricter_keywords(outer: Node, inner: Node) -> Iterator[str]:
    """Yield the keywords by which `outer` refuses something that `inner` allows. An unknown one must not change."""
    if "type" in outer:
        if outer["type"] != inner.get("type") and (outer["type"], inner.get("type")) != ("number", "integer"):
            yield "type"
        if inner.get("nullable") and not outer.get("nullable"):
            yield "nullable"
    if "enum" in outer and "enum" not in inner:
        yield "enum"
    if outer.get("additionalProperties") is False and inner.get("additionalProperties") is not False:
        yield "additionalProperties"
    for key in sorted(outer.keys() - _ANNOTATIONS - _COMPARED_APART):
        if key in inner and key in _LOWER_BOUNDS | _UPPER_BOUNDS:
            is_stricter = outer[key] > inner[key] if key in _LOWER_BOUNDS else outer[key] < inner[key]
        else:
            is_stricter = outer[key] is not False and outer[key] != inner.get(key) and not key.startswith("x-")
        if is_stricter:
            yield key


def _alternatives(node: Node, root: Node) -> list[Node]:
    """Return the plain forms that a value may take, with `$ref`, `allOf`, `oneOf` and `anyOf` resolved."""
    forms = [{key: value for key, value in node.items() if key not in {"$ref", "allOf", "oneOf", "anyOf"}}]
    choices = [[part] for part in node.get("allOf", [])] + [node[key] for key in ("oneOf", "anyOf") if key in node]
    if "$ref" in node:
        choices.append([root["components"]["schemas"][node["$ref"].rpartition("/")[2]]])
    for choice in choices:
        forms = [_merged(form, other) for form in forms for part in choice for other in _alternatives(part, root)]
    return forms


def _merged(own: Node, other: Node) -> Node:
    return {
        **other,
        **own,
        "properties": other.get("properties", {}) | own.get("properties", {}),
        "required": other.get("required", []) + own.get("required", []),
    }
