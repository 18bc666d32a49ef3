from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.html import format_html, format_html_join
from django.utils.text import Truncator

from responsewall import selectors
from responsewall.models import Reply
from responsewall.selectors import MODERATE
from responsewall.services import replies, verification
from responsewall.states import ReplyStatus
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import button_action, text_column
from survey_platform.admin.filters import recent_filter
from survey_platform.admin.labels import status_badge
from survey_platform.admin.links import change_url, changelist_url, link
from survey_platform.audit.selectors import history
from survey_platform.outbox.selectors.mail import mail_about
from survey_platform.tables.admin.transfers import ExportAdmin


def queue_url() -> str:
    return changelist_url(Reply, status__exact=ReplyStatus.PENDING)


CampaignFilter = recent_filter("campaign", lambda user: selectors.all_campaigns(), has_text_keys=True)


class ReplyAdmin(ExportAdmin[Reply], ReadOnlyAdmin[Reply]):
    export_name = "wall-replies"
    list_display = ["representative_name", "excerpt", "badges", "upvote_count", "created_at"]
    list_filter = ["status", CampaignFilter, "is_verified", "level"]
    search_fields = ["search_text"]
    search_help_text = "Search the representative's name, the text and the submitter's name."
    actions = ["approve_selected", "reject_selected", "resend_selected"]
    fieldsets = [
        (None, {"fields": ["badges", "campaign", "reply_text", "submitter_comment", "screenshot", "proof"]}),
        (
            "Representative",
            {"fields": ["representative_name", "representative_title", "level", "medium", "representative_email"]},
        ),
        (
            "Submitter",
            {
                "fields": [
                    "submitter_name",
                    "is_anonymous",
                    "submitter_email",
                    "submitter",
                    "submitter_ip",
                    "created_at",
                ]
            },
        ),
        ("History", {"fields": ["events"], "classes": ["bare"]}),
    ]
    reply_text = text_column("what they said", "text")
    submitter_comment = text_column("submitter's comment", "comment")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Reply]:
        return selectors.with_originals(selectors.all_replies().order_by())

    def get_ordering(self, request: HttpRequest) -> tuple[str, ...]:
        is_queue = request.GET.get("status__exact") == ReplyStatus.PENDING
        return selectors.OLDEST_FIRST if is_queue else selectors.NEWEST_FIRST

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Reply], search_term: str) -> Any:
        return (selectors.matching(queryset, search_term) if search_term else queryset), False

    def has_delete_permission(self, request: HttpRequest, obj: Reply | None = None) -> bool:
        return request.user.has_perm(MODERATE)

    def delete_model(self, request: HttpRequest, obj: Reply) -> None:
        replies.delete_reply(actor=user_of(request), reply_id=obj.pk)

    @admin.display(description="reply")
    def excerpt(self, reply: Reply) -> str:
        # The hidden input tells an action which status the moderator saw, so it cannot undo a colleague's decision.
        return format_html(
            '<bdi>{}</bdi><br><span class="quiet">{}</span><input type="hidden" name="seen-{}" value="{}">',
            Truncator(reply.text).chars(110),
            reply.campaign,
            reply.pk,
            reply.status,
        )

    @admin.display(description="status")
    def badges(self, reply: Any) -> str:
        is_disputed = bool(reply.verified_by) and not reply.is_verified
        states = {"verified": reply.is_verified, "disputed": is_disputed, "doubtful": reply.doubt}
        badges = [status_badge(reply.status), *(status_badge(name) for name, applies in states.items() if applies)]
        if reply.original_id:
            badges.append(link(change_url(Reply(pk=reply.original_id)), status_badge("repeat")))
        return format_html_join(" ", "{}", zip(badges))

    @admin.display(description="screenshot")
    def screenshot(self, reply: Reply) -> str:
        return link(reply.screenshot_url, reply.screenshot_url) if reply.screenshot_url else "-"

    @admin.display(description="verification")
    def proof(self, reply: Reply) -> str:
        context = {"reply": reply, "mail": mail_about(verification.MAIL_PURPOSE, reply.pk).first()}
        return render_to_string("admin/responsewall/proof.html", context)

    @admin.display(description="history")
    def events(self, reply: Reply) -> str:
        return render_to_string("admin/service/events.html", {"events": history(reply)[:20]})

    @button("Approve and next", permission=MODERATE, shown=lambda reply: reply.status == ReplyStatus.PENDING)
    def approve_and_next(self, request: HttpRequest, reply: Reply) -> HttpResponse:
        messages.success(request, self.approve(request, reply))
        queue = selectors.pending_replies()
        # Replies that the moderator skipped are shown again only after the end of the queue.
        next_reply = queue.filter(created_at__gte=reply.created_at).first() or queue.first()
        if next_reply is None:
            messages.info(request, "No reply is waiting any more.")
        return redirect(change_url(next_reply) if next_reply else queue_url())

    @button("Approve", permission=MODERATE, shown=lambda reply: reply.status != ReplyStatus.APPROVED)
    def approve(self, request: HttpRequest, reply: Reply) -> str:
        return self._decide(request, reply, ReplyStatus.APPROVED)

    @button("Reject", permission=MODERATE, shown=lambda reply: not reply.rejected_by_moderator)
    def reject(self, request: HttpRequest, reply: Reply) -> str:
        return self._decide(request, reply, ReplyStatus.REJECTED)

    @button("Back to the queue", permission=MODERATE, shown=lambda reply: reply.status != ReplyStatus.PENDING)
    def reopen(self, request: HttpRequest, reply: Reply) -> str:
        return self._decide(request, reply, ReplyStatus.PENDING)

    @button("Resend verification", permission=MODERATE, shown=lambda reply: bool(reply.representative_email))
    def resend(self, request: HttpRequest, reply: Reply) -> str:
        verification.resend_links(actor=user_of(request), reply_id=reply.pk)
        return "A new mail is on its way. The links in earlier ones no longer work."

    approve_selected = button_action(approve, done="Approved")
    reject_selected = button_action(reject, done="Rejected")
    resend_selected = button_action(resend, done="Mailed")

    def _decide(self, request: HttpRequest, reply: Reply, status: ReplyStatus) -> str:
        seen = request.POST.get(f"seen-{reply.pk}") or request.POST.get("seen")
        replies.moderate_reply(actor=user_of(request), reply_id=reply.pk, status=status, seen_status=seen)
        return f"The reply from {reply.representative_name} is {status.lower()}."
