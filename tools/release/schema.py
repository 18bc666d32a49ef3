"""Finds what one OpenAPI 3.0 schema takes away from an earlier one.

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
_WORDS = {"description", "title", "example", "examples", "deprecated", "externalDocs", "readOnly", "writeOnly"}
_COMPARED_APART = {"type", "nullable", "enum", "default", "properties", "required", "items", "additionalProperties"}


def current() -> Node:
    schema = SchemaGenerator().get_schema(request=None, public=True)  # type: ignore[no-untyped-call]
    return dict(json.loads(OpenApiJsonRenderer().render(schema, renderer_context={})))


def narrowings(old: Node, new: Node) -> Iterator[str]:
    # A client never sends the name of a path's parameter, so that may change.
    paths = {_blanked(path): path for path in new["paths"]}
    for path, operations in old["paths"].items():
        new_path = paths.get(_blanked(path), "")
        for method in sorted(operations.keys() & METHODS):
            place = f"{method.upper()} {path}"
            if method in new["paths"].get(new_path, {}):
                before, after = _Operation(old, path, method), _Operation(new, new_path, method)
                yield from (f"{place}: {each}" for each in _in_operation(before, after))
            else:
                yield f"{place}: is gone"


def _blanked(path: str) -> str:
    return re.sub(r"\{.*?\}", "{}", path)


class _Operation:
    def __init__(self, root: Node, path: str, method: str) -> None:
        self.root, self.method, self.node = root, method, root["paths"][path][method]
        self.body = {"body": self.node["requestBody"]} if "requestBody" in self.node else {}
        in_path = re.findall(r"\{(.*?)\}", path)
        self.parameters: dict[str, Node] = {}
        for each in [*root["paths"][path].get("parameters", []), *self.node.get("parameters", [])]:
            name = in_path.index(each["name"]) + 1 if each["in"] == "path" else each["name"]
            self.parameters[f"{each['in']} parameter {name}"] = each

    @property
    def ways_in(self) -> list[list[tuple[str, ...]]]:
        """Each lists the credentials that it needs, by what is sent and not by the scheme's name."""
        schemes = self.root.get("components", {}).get("securitySchemes", {})
        return [
            sorted(tuple(schemes[name].get(key, "") for key in ("type", "scheme", "in", "name")) for name in way)
            for way in self.node.get("security", self.root.get("security")) or [{}]
        ]


def _in_operation(old: _Operation, new: _Operation) -> Iterator[str]:
    sent, answered = _Comparison(old.root, new.root, is_sent=True), _Comparison(old.root, new.root, is_sent=False)
    if old.node.get("operationId") != new.node.get("operationId"):
        yield "its operationId changed, which names it in generated clients"
    if [] not in new.ways_in and any(way not in new.ways_in for way in old.ways_in):
        yield "needs other credentials"
    yield from sent.parts(old.parameters, new.parameters)
    yield from replace(sent, has_defaults=old.method != "patch").parts(old.body, new.body)
    before, after = ({f"answer {status}": it for status, it in each.node["responses"].items()} for each in (old, new))
    yield from answered.parts(before, after)
    yield from (f"{name} is a new kind of success" for name in after.keys() - before if name.startswith("answer 2"))


@dataclass(frozen=True)
class _Comparison:
    old_root: Node
    new_root: Node
    # What is sent may only be allowed more, and what is answered only less.
    is_sent: bool
    open_references: frozenset[tuple[str, str]] = frozenset()
    # A key that a PATCH leaves out keeps its stored value, so a default there promises nothing.
    has_defaults: bool = True

    def parts(self, old: dict[str, Node], new: dict[str, Node], within: str = "") -> Iterator[str]:
        """Parameters, bodies, answers, their media types and their headers."""
        were, are = ({name for name, part in each.items() if part.get("required")} for each in (old, new))
        yield from self._presence(old, new, were, are, within)
        for name in (name for name in old if name in new):
            before, after, place = old[name], new[name], f"{within}{name}"
            yield from self.values(before.get("schema", {}), after.get("schema", {}), place)
            for key in ("content", "headers"):
                yield from self.parts(before.get(key, {}), after.get(key, {}), f"{place} ")
            if any(before.get(key) != after.get(key) for key in ("style", "explode")):
                yield f"{place} is spelled differently"

    def values(self, old: Node, new: Node, place: str) -> Iterator[str]:
        references = (old.get("$ref", ""), new.get("$ref", ""))
        if references in self.open_references:
            return
        inner = replace(self, open_references=self.open_references | {references}) if all(references) else self
        before, after = _alternatives(old, self.old_root), _alternatives(new, self.new_root)
        if len(before) == len(after) == 1:
            yield from inner._one_value(before[0], after[0], place)
            return
        fits = [[not any(inner._one_value(one, other, place)) for other in after] for one in before]
        if not all(map(any, fits)):
            yield f"{place} lost one of its forms"
        if not self.is_sent and not all(map(any, zip(*fits, strict=True))):
            yield f"{place} has a new form"

    def _one_value(self, old: Node, new: Node, place: str) -> Iterator[str]:
        inner, outer = (old, new) if self.is_sent else (new, old)
        for key in _stricter(outer, inner):
            yield f"{place}: {key} went from {json.dumps(old.get(key))} to {json.dumps(new.get(key))}"
        if "enum" in old and "enum" in new and (lost := [each for each in old["enum"] if each not in new["enum"]]):
            yield f"{place} can no longer be {json.dumps(lost)}"
        if self.is_sent and self.has_defaults and old.get("default") not in (None, new.get("default")):
            yield f"{place}: its default changed"

        before, after = old.get("properties", {}), new.get("properties", {})
        were, are = (set(each.get("required", [])) for each in (old, new))
        yield from self._presence(before, after, were, are, f"{place}.")
        for name in (name for name in before if name in after):
            yield from self.values(before[name], after[name], f"{place}.{name}")
        for key, step in [("items", "[]"), ("additionalProperties", ".*")]:
            if any(isinstance(each.get(key), dict) for each in (old, new)) and inner.get(key) is not False:
                within: list[Node] = [each[key] if isinstance(each.get(key), dict) else {} for each in (old, new)]
                yield from self.values(within[0], within[1], place + step)

    def _presence(self, old: Node, new: Node, were: set[str], are: set[str], within: str) -> Iterator[str]:
        yield from (f"{within}{name} is gone" for name in old if name not in new)
        if self.is_sent:
            yield from (f"{within}{name} is now required" for name in sorted(are - were))
        else:
            yield from (f"{within}{name} may now be missing" for name in sorted(were - are) if name in new)


def _stricter(outer: Node, inner: Node) -> Iterator[str]:
    """The keywords by which `outer` refuses something that `inner` allows. One that is unknown here may not change."""
    if "type" in outer:
        if outer["type"] != inner.get("type") and (outer["type"], inner.get("type")) != ("number", "integer"):
            yield "type"
        if inner.get("nullable") and not outer.get("nullable"):
            yield "nullable"
    if "enum" in outer and "enum" not in inner:
        yield "enum"
    if outer.get("additionalProperties") is False and inner.get("additionalProperties") is not False:
        yield "additionalProperties"
    for key in sorted(outer.keys() - _WORDS - _COMPARED_APART):
        if key in inner and key in _LOWER_BOUNDS | _UPPER_BOUNDS:
            is_stricter = outer[key] > inner[key] if key in _LOWER_BOUNDS else outer[key] < inner[key]
        else:
            is_stricter = outer[key] is not False and outer[key] != inner.get(key) and not key.startswith("x-")
        if is_stricter:
            yield key


def _alternatives(node: Node, root: Node) -> list[Node]:
    """The plain forms that a value may take, with `$ref`, `allOf`, `oneOf` and `anyOf` worked out."""
    forms = [{key: value for key, value in node.items() if key not in {"$ref", "allOf", "oneOf", "anyOf"}}]
    choices = [[part] for part in node.get("allOf", [])] + [node[key] for key in ("oneOf", "anyOf") if key in node]
    if "$ref" in node:
        choices.append([root["components"]["schemas"][node["$ref"].rpartition("/")[2]]])
    for choice in choices:
        forms = [_merged(form, each) for form in forms for part in choice for each in _alternatives(part, root)]
    return forms


def _merged(own: Node, other: Node) -> Node:
    return {
        **other,
        **own,
        "properties": other.get("properties", {}) | own.get("properties", {}),
        "required": other.get("required", []) + own.get("required", []),
    }
