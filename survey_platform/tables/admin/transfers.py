"""Export and import pages, for any app's admin."""

from typing import Any, TypeVar

from django import forms
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ServiceAdmin
from survey_platform.admin.links import change_url, changelist_url
from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.foundations.refusals import Refusal
from survey_platform.pages.forms import add_refusal
from survey_platform.tables.api import uploaded_bytes
from survey_platform.tables.kinds import Export, Import
from survey_platform.tables.services import exports, imports, jobs
from survey_platform.tables.writing.formats import FORMATS

M = TypeVar("M", bound=Model)

_SUBJECTS_OFFERED = 200


class ExportForm(forms.Form):
    form = forms.ChoiceField(
        label="Format",
        widget=forms.RadioSelect,
        initial="xlsx",
        help_text="A spreadsheet that opens a CSV changes some values, such as 0207 and long numbers. "
        "The workbook keeps them.",
        choices=[(key, file_format.label) for key, file_format in FORMATS.items()],
    )

    def __init__(self, data: Any, export: Export, subjects: list[Any]) -> None:
        super().__init__(data)
        if export.kind:
            choices = [(subject.pk, str(subject)) for subject in subjects]
            name = str(export.kind.subject_model._meta.verbose_name).capitalize()
            self.fields = {"subject": forms.TypedChoiceField(label=name, choices=choices, coerce=int), **self.fields}
            self.fields["labels"] = forms.BooleanField(
                required=False, help_text="“By bus” in place of its value, by_bus."
            )


class ExportAdmin(ServiceAdmin[M]):
    """Adds an Export button to a change list. It exports the rows that the list's filters and search show."""

    export_name: str
    change_list_template = "admin/tables/exportable_list.html"

    def get_urls(self) -> list[URLPattern]:
        name = f"{self.opts.app_label}_{self.opts.model_name}_export"
        return [path("export/", self.admin_site.admin_view(self.export_view), name=name), *super().get_urls()]

    def export_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        try:
            rows = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters:
            return redirect(changelist_url(self.model, e=1))
        export, subjects = contributed_by_name(Export)[self.export_name], []
        if export.kind:
            subject_ids = rows.order_by().values(export.kind.subject_field)
            newest = export.kind.subject_model._default_manager.filter(pk__in=subject_ids).order_by("-pk")
            subjects = list(newest[:_SUBJECTS_OFFERED])
            if not subjects:
                self.message_user(request, "There is nothing to export in this list.", "warning")
                return redirect(f"{changelist_url(self.model)}?{request.GET.urlencode()}")
        form = ExportForm(request.POST or None, export, subjects)
        if form.is_valid():
            chosen = form.cleaned_data
            subject = next((offered for offered in subjects if offered.pk == chosen["subject"]), None)
            try:
                job = exports.begin_export(
                    actor=user_of(request),
                    export=export,
                    rows=rows.filter(**{export.kind.subject_field: subject}) if export.kind and subject else rows,
                    subject=subject,
                    query=request.GET.dict(),
                    form=chosen["form"],
                    labels=chosen.get("labels", False),
                )
            except Refusal as refusal:
                add_refusal(form, refusal)
            else:
                jobs.dispatch(job)
                return redirect(change_url(job))
        text = "The file holds every row that the list's filters and search show, on all its pages."
        return self.ask(request, None, form, title="Export", text=text)


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text="CSV, TSV, .xlsx, .xls or .ods, also in a .zip. You see a preview before anything is stored."
    )


def ask_for_import(page: ServiceAdmin[M], request: HttpRequest, obj: M, name: str, subject_id: int) -> HttpResponse:
    """Show the upload form behind an Import button, and start checking the file that is posted to it."""
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        upload = {"data": uploaded_bytes(request.FILES), "file_name": form.cleaned_data["file"].name}
        job = imports.begin_import(actor=user_of(request), name=name, subject_id=subject_id, options={}, **upload)
        jobs.dispatch(job)
        return redirect(change_url(job))
    return page.ask(request, obj, form, title="Upload and check", text=contributed_by_name(Import)[name].explanation)
