from typing import Any

from django.conf import settings
from django.contrib.admin.utils import quote
from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html


def change_url(obj: Model) -> str:
    return reverse(f"admin:{obj._meta.app_label}_{obj._meta.model_name}_change", args=[quote(obj.pk)])


def changelist_url(model: type[Model], **query: Any) -> str:
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist", query=query)


def link(url: str, text: object) -> str:
    return format_html('<a href="{}">{}</a>', url, text)


def public_link(path: str) -> str:
    return link(settings.PUBLIC_URL + path, settings.PUBLIC_URL + path)
