from typing import Any

from django import forms as django_forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html

from formresponses import selectors
from formresponses.admin.building import FormSubject
from formresponses.models import Form, FormResponse, FormVersion, Project
from formresponses.services import forms
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ServiceAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import related_list_column
from survey_platform.admin.filters import recent_filter
from survey_platform.admin.links import changelist_url, link, public_link
from survey_platform.builder.forms import DocumentField
from survey_platform.builder.sharing import ShareLink
from survey_platform.pages.forms import LongTextField, changed_values
from survey_platform.results.admin import ResultsAdmin
from survey_platform.tables.admin.transfers import ask_for_import

ProjectFilter = recent_filter("project", lambda user: selectors.projects().reverse())


class ProjectAdmin(ServiceAdmin[Project]):
    list_display = ["name", "slug", "is_active", "contents"]
    search_fields = ["name", "slug"]
    ordering = ["-pk"]
    fields = ["name", "slug", "colour", "is_active"]
    contents = related_list_column("forms", "See its forms", Form, "project")

    def save_model(self, request: HttpRequest, obj: Project, form: Any, change: bool) -> None:
        if change:
            forms.update_project(actor=user_of(request), project_id=obj.pk, **changed_values(form))
        else:
            obj.pk = forms.create_project(actor=user_of(request), **form.cleaned_data).pk

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return [f"{project}, with its forms ({project.forms.count()})" for project in objs], {}, set(), []

    def delete_model(self, request: HttpRequest, obj: Project) -> None:
        forms.delete_project(actor=user_of(request), project_id=obj.pk)


class FormChanges(django_forms.ModelForm[Form]):
    description = LongTextField(required=False, rows=3)


class FormAdmin(ResultsAdmin[Form]):
    subject = FormSubject
    list_filter_of_responses = "version__form"
    first_fields = ["project", "name"]
    form = FormChanges
    fields = [
        "project",
        "address",
        "version_table",
        "name",
        "slug",
        "description",
        "is_public",
        "retention_days",
        "draft_retention_days",
    ]
    list_display = ["name", "project", "slug", "is_public", "shortcuts"]
    list_filter = [ProjectFilter, "is_public"]
    list_select_related = ["project"]
    search_fields = ["name", "slug"]
    ordering = ["-pk"]
    autocomplete_fields = ["project"]

    def get_readonly_fields(self, request: HttpRequest, obj: Form | None = None) -> list[Any]:
        return ["project", "address", "version_table"] if obj else []

    def create(self, request: HttpRequest, **values: Any) -> Form:
        return forms.create_form(actor=user_of(request), project_id=values.pop("project").pk, **values)

    def update(self, request: HttpRequest, obj: Form, form: django_forms.BaseForm) -> None:
        forms.update_form(actor=user_of(request), form_id=obj.pk, **changed_values(form))

    def share(self, request: HttpRequest, obj: Form) -> HttpResponse:
        if request.method == "POST":
            forms.update_form(actor=user_of(request), form_id=obj.pk, is_public=True)
            return redirect(request.path)
        context = {
            "address": ShareLink(settings.PUBLIC_URL + obj.get_absolute_url()),
            "is_published": obj.versions.filter(is_active=True).exists(),
        }
        return self.tab(request, obj, "admin/formresponses/share.html", title="Share", **context)

    def delete_model(self, request: HttpRequest, obj: Form) -> None:
        forms.delete_form(actor=user_of(request), form_id=obj.pk)

    @button(
        "Import",
        permission=selectors.MANAGE,
        asks=True,
        shown=lambda form: form.versions.filter(is_active=True).exists(),
    )
    def import_table(self, request: HttpRequest, form: Form) -> HttpResponse:
        version = selectors.one(form.versions.all(), is_active=True)
        return ask_for_import(self, request, form, "form-responses", version.pk)

    @admin.display(description="link")
    def address(self, form: Form) -> str:
        return public_link(form.get_absolute_url()) if form.is_public else "Not public"

    @admin.display(description="versions")
    def version_table(self, form: Form) -> str:
        context = {"form": form, "versions": form.versions.defer("source")}
        return render_to_string("admin/formresponses/versions.html", context)


class VersionForm(django_forms.ModelForm[FormVersion]):
    is_active = FormVersion._meta.get_field("is_active").formfield()
    schema = DocumentField(
        help_text="Each field has a name and a type: text, textarea, email, number, date, boolean or select."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["is_active"] = self.instance.is_active
        # A form's next version starts from its newest.
        newest = self.instance if self.instance.pk else FormVersion.objects.filter(form=self.initial.get("form")).last()
        if newest:
            self.initial["schema"] = newest.schema


class VersionAdmin(ServiceAdmin[FormVersion]):
    form = VersionForm
    # The form declares this field itself. Otherwise Django's validation would refuse a second active version, whereas
    # the service deactivates the first.
    exclude = ["is_active"]
    list_display = ["__str__", "is_active", "created_at"]
    list_filter = ["is_active"]
    list_select_related = ["form"]
    search_fields = ["form__name"]
    ordering = ["-pk"]
    autocomplete_fields = ["form"]

    def get_fieldsets(self, request: HttpRequest, obj: FormVersion | None = None) -> list[Any]:
        return [(None, {"fields": [*(self.get_readonly_fields(request, obj) or ["form"]), "is_active", "schema"]})]

    def get_readonly_fields(self, request: HttpRequest, obj: FormVersion | None = None) -> list[Any]:
        return ["form", "its_responses"] if obj else []

    def save_model(self, request: HttpRequest, obj: FormVersion, form: Any, change: bool) -> None:
        if change:
            forms.update_version(actor=user_of(request), version_id=obj.pk, **changed_values(form))
        else:
            values = dict(form.cleaned_data)
            version = forms.create_version(actor=user_of(request), form_id=values.pop("form").pk, **values)
            obj.pk, obj.number = version.pk, version.number

    def delete_model(self, request: HttpRequest, obj: FormVersion) -> None:
        forms.delete_version(actor=user_of(request), version_id=obj.pk)

    @admin.display(description="responses")
    def its_responses(self, version: FormVersion) -> str:
        results = reverse("admin:formresponses_form_results", args=[version.form_id], query={"version": version.number})
        links = link(results, "See their results"), link(changelist_url(FormResponse, version=version.pk), "List them")
        return format_html("{} · {}", *links)

    @button("Import responses…", permission=selectors.MANAGE, asks=True)
    def import_table(self, request: HttpRequest, version: FormVersion) -> HttpResponse:
        return ask_for_import(self, request, version, "form-responses", version.pk)
