from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import button_action, status_column
from survey_platform.admin.filters import queue_filter
from survey_platform.admin.links import change_url
from survey_platform.foundations.emails import validate_plain_address
from survey_platform.outbox.models import Mail
from survey_platform.outbox.selectors import mail as selectors
from survey_platform.outbox.services import mail as services
from survey_platform.pages.forms import EmailTextInput


class TestMailForm(forms.Form):
    to = forms.EmailField(max_length=254, validators=[validate_plain_address], widget=EmailTextInput)


class MailAdmin(ReadOnlyAdmin[Mail]):
    list_display = ["recipient", "state", "tries", "last_error", "created_at"]
    list_filter = [queue_filter(selectors.troubled_mail, "Unsent, after an error"), "status", "created_at"]
    search_fields = ["recipient", "subject"]
    ordering = ["-pk"]
    fields = ["recipient", "subject", "state", "last_error", "tries", "created_at", "due_at", "sent_at", "message_id"]
    actions = ["retry_selected"]
    state = status_column()
    visible_rows = staticmethod(selectors.visible_mail)

    def get_urls(self) -> list[URLPattern]:
        return [path("test/", self.admin_site.admin_view(self.test_view), name="outbox_mail_test"), *super().get_urls()]

    @button("Try again now", permission="outbox.send_mail", shown=lambda mail: mail.can_be_retried)
    def retry(self, request: HttpRequest, mail: Mail) -> str:
        services.retry_mail(actor=user_of(request), mail_id=mail.pk)
        return "The mail is queued. Reload this page to see how it went."

    retry_selected = button_action(retry, done="Queued again")

    def test_view(self, request: HttpRequest) -> HttpResponse:
        if not request.user.has_perm("outbox.send_mail"):
            raise PermissionDenied
        form = TestMailForm(request.POST or None, initial={"to": user_of(request).email})
        if not form.is_valid():
            return self.ask(request, None, form, title="Send a test mail")
        mail = services.send_test_mail(actor=user_of(request), **form.cleaned_data)
        messages.success(request, "The test mail is queued. Reload this page to see how it went.")
        return redirect(change_url(mail))
