"""The initial data for the builder's scripts, and the JSON views that they call."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf.locale import LANG_INFO
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_http_methods
from rest_framework import serializers

from survey_platform.api.idempotency import new_form_key
from survey_platform.api.parsing import DefinitionParser
from survey_platform.builder import documents, drafts
from survey_platform.builder.forms import read_document
from survey_platform.builder.subjects import Subject
from survey_platform.foundations.refusals import Fault, Invalid, Refusal
from survey_platform.questionnaires.definition import TRANSLATED_SETTINGS, Document, Scalar
from survey_platform.questionnaires.types import ITEM_TYPES, type_named

View = Callable[[HttpRequest, Subject], HttpResponse]

_TYPE_ATTRIBUTES = ("title", "family", "shape", "is_scale", "input_type", "limit_labels", "default_limits")


class _SaveSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(min_value=0, max_value=2**31 - 1)
    base = serializers.CharField(max_length=64, required=False)
    writer = serializers.CharField(max_length=64, required=False)
    suggested = serializers.JSONField(required=False)

    def validate_suggested(self, suggested: Any) -> Any:
        def is_suggestion(entry: Any) -> bool:
            return isinstance(entry, list) and len(entry) in (2, 4) and all(isinstance(part, Scalar) for part in entry)

        if not isinstance(suggested, list) or not all(map(is_suggestion, suggested)):
            raise serializers.ValidationError("Must be a list of suggested names and values.")
        return suggested


def initial_data(subject: Subject) -> dict[str, Any]:
    draft = drafts.working_draft(subject)
    return {
        **vars(draft),
        **_validation_report(subject, draft.document),
        "writer": new_form_key(),
        "isFlat": subject.is_flat,
        "canCancel": subject.look.can_cancel,
        "settings": {key: text for key in TRANSLATED_SETTINGS if (text := getattr(subject.look, key))},
        "register": subject.register,
        "types": _describe_types(subject),
        "languageNames": {tag: info["name"] for tag, info in LANG_INFO.items() if "name" in info},
    }


def _describe_types(subject: Subject) -> dict[str, Any]:
    """Return what the scripts know about each item type that the subject offers, in the order of the menu."""
    descriptions = {}
    for name in sorted(ITEM_TYPES, key=lambda name: type_named(name).menu_position):
        if name in subject.types:
            attributes = {key: getattr(type_named(name), key) for key in _TYPE_ATTRIBUTES}
            descriptions[name] = {"keys": sorted(type_named(name).keys & subject.item_keys), **attributes}
    return descriptions


def _validation_report(subject: Subject, document: Document) -> dict[str, Any]:
    faults = subject.problems(document)
    return {
        "problems": [{"place": fault.field, "message": fault.message} for fault in faults],
        "cautions": [] if faults else [vars(caution) for caution in subject.cautions(document)],
        "isLive": subject.is_live(document),
    }


def _refusals_as_json(view: View) -> View:
    @wraps(view)
    def wrapper(request: HttpRequest, subject: Subject) -> HttpResponse:
        try:
            return view(request, subject)
        except Refusal as refusal:
            return JsonResponse({"message": refusal.message}, status=refusal.status)

    return wrapper


@require_http_methods(["PUT"])
@_refusals_as_json
def save(request: HttpRequest, subject: Subject) -> HttpResponse:
    """Save the draft from one JSON body. On a conflict, reply 409 with the other draft and the published names."""
    body = DefinitionParser().parse(request)  # type: ignore[arg-type]
    document, serializer = documents.check_structure(body.get("document")), _SaveSerializer(data=body)
    if not serializer.is_valid():
        raise Invalid(*(Fault(key, messages[0]) for key, messages in serializer.errors.items()))
    report = _validation_report(subject, document)
    try:
        revision = drafts.save_draft(subject=subject, document=document, **serializer.validated_data)
    except drafts.DraftConflict:
        return JsonResponse(vars(drafts.working_draft(subject)) | {"register": subject.register}, status=409)
    return JsonResponse({"revision": revision, **report})


@require_http_methods(["GET", "POST"])
@_refusals_as_json
def as_json(request: HttpRequest, subject: Subject) -> HttpResponse:
    """Convert the draft to the API's JSON (GET), or that JSON to a draft (POST). Nothing is stored."""
    if request.method == "POST":
        return JsonResponse({"document": subject.imported(read_document(request.POST.get("text", "")))})
    return JsonResponse({"text": formatted_json(subject, drafts.working_draft(subject).document)})


def formatted_json(subject: Subject, document: Document) -> str:
    return json.dumps(subject.exported(document), indent=2, ensure_ascii=False)
