"""The admin page of an import or export. It shows the progress, and then the file, the preview or the errors."""

from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.labels import status_badge
from survey_platform.admin.links import change_url
from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.foundations.refusals import Refusal
from survey_platform.tables import selectors
from survey_platform.tables.admin.transfers import ask_for_import
from survey_platform.tables.downloads import download
from survey_platform.tables.kinds import Import
from survey_platform.tables.models import Job
from survey_platform.tables.reading.options import ReadingForm
from survey_platform.tables.services import imports, jobs


class JobAdmin(ReadOnlyAdmin[Job]):
    list_display = ["file_name", "what", "state", "created_at"]
    ordering = ["-created_at"]
    visible_rows = staticmethod(selectors.own_jobs)

    @admin.display(description="what")
    def what(self, job: Job) -> str:
        return f"{'Export' if job.step == Job.Step.EXPORT else 'Import'} of {job.name.replace('-', ' ')}"

    @admin.display(description="status")
    def state(self, job: Job) -> str:
        return status_badge("previewed" if (job.step, job.status) == (Job.Step.CHECK, Job.Status.DONE) else job.status)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        job = self._get_visible_object(request, object_id)
        context: dict[str, Any] = {"title": self.what(job), "job": job}
        if job.step != Job.Step.EXPORT:
            kind = contributed_by_name(Import)[job.name]
            try:
                subject = kind.subject(job.owner, job.subject_id or 0)
            except Refusal:
                raise Http404 from None
            fields = self.fields_of(ReadingForm(initial=job.options))
            context |= {"kind": kind, "subject": subject, "subject_url": change_url(subject), "fields": fields}
        return self.page(request, job, "admin/tables/job.html", **context)

    @button("Download", asks=True)
    def fetch(self, request: HttpRequest, job: Job) -> Any:
        if (job.step, job.status) != (Job.Step.EXPORT, Job.Status.DONE):
            raise Http404
        return download(job)

    @button("Upload another file", asks=True)
    def upload(self, request: HttpRequest, job: Job) -> HttpResponse:
        if job.step == Job.Step.EXPORT:
            raise Http404
        return ask_for_import(self, request, job, job.name, job.subject_id or 0)

    @button("Check again")
    def check_again(self, request: HttpRequest, job: Job) -> HttpResponse:
        form = ReadingForm(request.POST)
        if not form.is_valid():
            raise Refusal(form.errors.as_text())
        imports.check_again(job=job, options=form.options)
        jobs.dispatch(job)
        return redirect(change_url(job))

    @button("Import")
    def confirm(self, request: HttpRequest, job: Job) -> HttpResponse:
        imports.confirm(job=job)
        jobs.dispatch(job)
        return redirect(change_url(job))
