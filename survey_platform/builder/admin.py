"""The questionnaire builder's admin pages. A `Subject` adapts each model (survey, interview or form) to them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from io import BytesIO
from typing import Any, ClassVar

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import IS_POPUP_VAR
from django.core.exceptions import PermissionDenied
from django.db.models.signals import post_delete
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html_join
from django.utils.text import slugify
from django.views.decorators.csrf import csrf_exempt

from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import M, ServiceAdmin
from survey_platform.admin.buttons import Button
from survey_platform.api.converters import IdConverter
from survey_platform.builder import documents, drafts, editor
from survey_platform.builder.cautions import describe_problem
from survey_platform.builder.changes import changes_in
from survey_platform.builder.preview import preview
from survey_platform.builder.readable_conditions import with_plain_conditions
from survey_platform.builder.start_form import StartForm
from survey_platform.builder.subjects import Subject
from survey_platform.foundations.refusals import Refusal
from survey_platform.xlsform.services import export_xlsform


class _PublishForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    live = forms.CharField(widget=forms.HiddenInput)


class BuilderAdmin(ServiceAdmin[M]):
    """An admin with the builder. Subclasses define `subject`, `first_fields`, `create`, `update` and `share`."""

    subject: ClassVar[type[Subject]]
    # The model fields on the add page, besides the choice of what to start from.
    first_fields: ClassVar[list[str]]
    add_form_template = "admin/builder/add.html"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        post_delete.connect(drafts.delete_draft, self.model)

    def create(self, request: HttpRequest, **values: Any) -> M:
        """Create the object with no questions. The questions that it starts from are saved as its draft."""
        raise NotImplementedError

    def update(self, request: HttpRequest, obj: M, form: forms.BaseForm) -> None:
        raise NotImplementedError

    def share(self, request: HttpRequest, obj: M) -> HttpResponse:
        raise NotImplementedError

    @cached_property
    def buttons(self) -> Sequence[Button]:
        permission = f"{self.opts.app_label}.change_{self.opts.model_name}"
        pages = {"build": "Questions", "publish": "Publish", "share": "Share"}
        own = [Button(name, label, permission, lambda _: True, asks=True) for name, label in pages.items()]
        return [*own, *super().buttons]

    def get_urls(self) -> list[URLPattern]:
        routes: dict[str, Any] = {
            "draft/": self._subject_view(editor.save),
            "json/": self._subject_view(editor.as_json),
            # The preview is the respondent's page, which has no CSRF token. It changes nothing.
            "preview/": csrf_exempt(self._subject_view(preview)),
            "versions/<id:number>/": self._subject_view(self._version_page),
        }
        if not self.subject.is_flat:
            routes["xlsform/"] = self._subject_view(self._download_xlsform)
        own = [path(f"<id:pk>/build/{route}", self.admin_site.admin_view(view)) for route, view in routes.items()]
        return own + super().get_urls()

    def _subject_view(self, view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
        def checked_view(request: HttpRequest, pk: int, **url_arguments: Any) -> HttpResponseBase:
            obj = self._get_visible_object(request, str(pk))
            if not self.has_change_permission(request, obj):
                raise PermissionDenied
            return view(request, self.subject(obj, user_of(request)), **url_arguments)

        return checked_view

    def page_url(self, obj: M, page: str) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{page}", args=[obj.pk])

    @admin.display(description="go to")
    def shortcuts(self, obj: M) -> str:
        pages = [button for button in self.buttons if button.name in ("build", "share", "results")]
        links = ((self.page_url(obj, button.name), button.label) for button in pages)
        return format_html_join(" · ", '<a href="{}">{}</a>', links)

    def tab(self, request: HttpRequest, obj: M, template: str, **context: Any) -> HttpResponse:
        """Render a page with tabs that link to the object's other pages."""
        shown = [button for button in self.buttons if button.asks and button.is_allowed(request.user)]
        pages = [(button.label, button.name) for button in shown if button.shown(obj) and button.name != "publish"]
        tabs = [(label, self.page_url(obj, name)) for label, name in [*pages, ("Settings", "change")]]
        return self.page(request, obj, template, tabs=tabs, is_nav_sidebar_enabled=False, **context)

    def get_fieldsets(self, request: HttpRequest, obj: M | None = None) -> Any:
        if obj:
            return super().get_fieldsets(request, obj)
        return [(None, {"fields": [*self.first_fields, *StartForm.fields_for(self.subject)]})]

    def get_form(self, request: HttpRequest, obj: M | None = None, change: bool = False, **kwargs: Any) -> Any:
        if obj is None:
            actor, copyable = user_of(request), self.get_queryset(request)
            attributes = {"subject_class": self.subject, "actor": actor, "copyable": copyable}
            kwargs["form"] = type("StartForm", (StartForm,), attributes)
        return super().get_form(request, obj, change, **kwargs)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        initial = super().get_changeform_initial_data(request)
        if "copy" in request.GET:
            initial |= {"start": "copy", "original": IdConverter().to_python(request.GET["copy"])}
        return initial

    def save_model(self, request: HttpRequest, obj: M, form: Any, change: bool) -> None:
        if change:
            self.update(request, obj, form)
            return
        created = self.create(request, **{name: form.cleaned_data[name] for name in self.first_fields})
        subject = self.subject(created, user_of(request))
        drafts.save_draft(subject=subject, document=form.document, suggested=form.suggested)
        obj.pk = created.pk
        if form.imported:
            level = messages.WARNING if form.imported.left_out else messages.SUCCESS
            messages.add_message(request, level, render_to_string("admin/builder/imported.html", vars(form.imported)))

    def response_add(self, request: HttpRequest, obj: M, post_url_continue: str | None = None) -> HttpResponse:
        if IS_POPUP_VAR in request.POST:
            return super().response_add(request, obj, post_url_continue)
        return redirect(self.page_url(obj, "build"))

    def build(self, request: HttpRequest, obj: M) -> HttpResponse:
        subject = self.subject(obj, user_of(request))
        editions = subject.editions() if subject.is_published else []
        context = {"setup": editor.initial_data(subject), "editions": editions}
        return self.tab(request, obj, "admin/builder/build.html", title="Questions", **context)

    def publish(self, request: HttpRequest, obj: M) -> HttpResponse:
        """Show what publishing would change. On a POST, publish exactly the revision that was shown."""
        subject = self.subject(obj, user_of(request))
        if (form := _PublishForm(request.POST)).is_valid():
            try:
                # If the draft is already live, the form was sent twice or by two people.
                if not subject.is_live(drafts.working_draft(subject).document):
                    drafts.publish_draft(subject=subject, **form.cleaned_data)
            except Refusal as refusal:
                messages.error(request, refusal.message)
                return redirect(request.path)
            messages.success(request, "Published.")
            return redirect(self.page_url(obj, "share"))
        return self.tab(request, obj, "admin/builder/publish.html", title="Publish", **_publish_context(subject))

    def _download_xlsform(self, request: HttpRequest, subject: Subject) -> HttpResponseBase:
        try:
            document = drafts.working_draft(subject).document
            data = export_xlsform(actor=subject.actor, row=subject.row, definition=document)
        except Refusal as refusal:
            messages.error(request, f"The draft cannot be downloaded as it is. {refusal.message}")
            return redirect(self.page_url(subject.row, "build"))
        name = slugify(subject.row.title, allow_unicode=True) or "form"
        return FileResponse(BytesIO(data), as_attachment=True, filename=f"{name}.xlsx")

    def _version_page(self, request: HttpRequest, subject: Subject, number: int) -> HttpResponse:
        document = subject.edition(number) if number < 2**31 else None
        if document is None:
            raise Http404
        if request.GET.get("as") == "json":
            return JsonResponse({"document": document})
        context = {
            "outline": with_plain_conditions(subject.outline(document)),
            "source": editor.formatted_json(subject, document),
        }
        return self.tab(request, subject.row, "admin/builder/version.html", title=f"Version {number}", **context)


def _publish_context(subject: Subject) -> dict[str, Any]:
    draft, live = drafts.working_draft(subject), documents.fingerprint(subject.live)
    context: dict[str, Any] = {
        "problems": [describe_problem(problem, draft.document) for problem in subject.problems(draft.document)],
        "is_empty": documents.is_empty(draft.document),
        "is_live": subject.is_live(draft.document),
        "is_first": not subject.is_published,
        "is_behind": draft.base != live,
        "form": _PublishForm(initial={"revision": draft.revision, "live": live}),
    }
    if context["problems"]:
        return context
    definition = subject.outline(draft.document)
    return context | {
        "outline": with_plain_conditions(definition),
        "unworded": documents.unlabelled_items(definition),
        "changes": changes_in(subject, draft.document),
        "cautions": subject.cautions(draft.document),
        "responses": subject.response_count(),
    }
