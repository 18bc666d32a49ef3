"""Connects forms to the builder."""

import json
import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from formresponses import drafting, schemas
from formresponses.models import Form, FormVersion
from formresponses.services import forms
from survey_platform.answering.contexts import PageTheme
from survey_platform.builder.subjects import Edition, Subject
from survey_platform.foundations.refusals import Invalid
from survey_platform.questionnaires.definition import Definition, Document, identity
from survey_platform.questionnaires.problems import Problems

_ITEMS = "definition.pages[0].items"


class FormSubject(Subject):
    row: Form
    types = frozenset(schemas.TYPES.values())
    item_keys = frozenset(drafting.KEYS)
    is_flat = True
    starters = Path(__file__).with_name("starters")

    @classmethod
    def imported(cls, value: Any) -> Document:
        schemas.validate_schema(value)
        return drafting.to_document(value)

    @classmethod
    def exported(cls, document: Document) -> Any:
        return drafting.to_schema(document)

    @classmethod
    def outline(cls, document: Document) -> Definition:
        return schemas.compiled(json.dumps(drafting.to_specs(document)))

    @property
    def look(self) -> PageTheme:
        return PageTheme(self.row.name, self.row.description, self.row.project.colour)

    @cached_property
    def _version(self) -> FormVersion | None:
        """The form's active version, or else its newest."""
        return self.row.versions.order_by("-is_active", "-number").first()

    @cached_property
    def live(self) -> Document:
        return _document_of(self._version) if self._version else drafting.to_document([])

    @property
    def is_published(self) -> bool:
        return self._version is not None

    def is_live(self, document: Document) -> bool:
        return bool(self._version and self._version.is_active) and super().is_live(document)

    @cached_property
    def register(self) -> Document:
        register: Document = {}
        for source in self.row.versions.order_by("is_active", "number").values_list("source", flat=True):
            for item in schemas.compiled(source).inputs:
                entry = register.setdefault(item.name, {"options": {}})
                entry["type"] = item.type
                entry["options"] |= {identity(option.value): option.id for option in item.options}
        return register

    def editions(self) -> list[Edition]:
        versions = self.row.versions.defer("source").order_by("-number")
        return [Edition(version.number, version.created_at, version.is_active) for version in versions]

    def edition(self, number: int) -> Document | None:
        version = self.row.versions.filter(number=number).first()
        return _document_of(version) if version else None

    def definition(self, document: Document) -> Definition:
        problems = Problems()
        try:
            schemas.validate_schema(drafting.to_specs(document))
        except Invalid as refusal:
            problems.faults = [replace(fault, field=re.sub("^schema", _ITEMS, fault.field)) for fault in refusal.faults]
        presentation = {*schemas.PRESENTATION, *(entry[0] for entry in document.get("frame", []) if entry[1:])}
        for index, item in enumerate(drafting.items_in(document)):
            path, name = f"{_ITEMS}[{index}]", str(item.get("name"))
            if drafting.lacks_options(item):
                problems.add(f"{path}.options", "Must be a list with at least one entry.")
            if "frame" in document and name in presentation:
                problems.add(f"{path}.name", "This form's schema keeps its presentation under that name.")
            if name in self.register and self.register[name]["type"] != item.get("type"):
                problems.add(f"{path}.type", "A name keeps its type. Give this item a new name.")
        problems.refuse_if_any()
        return self.outline(document)

    def publish(self, document: Document) -> None:
        schema, fields = drafting.to_schema(document), drafting.to_fields(document)
        forms.create_version(actor=self.actor, form_id=self.row.pk, schema=schema, fields=fields)


def _document_of(version: FormVersion) -> Document:
    fields = version.fields.values("name", "label", "type", "required", "options")
    return drafting.to_document(version.schema, [dict(field) for field in fields])
