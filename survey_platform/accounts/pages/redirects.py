"""The way back to the page that asked for a sign-in."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urljoin, urlsplit, urlunsplit

from django.contrib import messages
from django.contrib.auth import REDIRECT_FIELD_NAME
from django.contrib.auth.views import RedirectURLMixin, redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve, reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.utils.translation import gettext as _
from django.views.generic.base import ContextMixin

from survey_platform.foundations.texts import LONGEST_LINK


class NextUrlMixin(RedirectURLMixin, ContextMixin):
    """A page on the way to being signed in. It names the questionnaire that `next` leads to, and passes `next` on."""

    request: HttpRequest

    @property
    def way_back(self) -> str:
        return _path_on_this_site(self.request, self.get_redirect_url())

    def link_to(self, name: str) -> str:
        return reverse(name) + next_query(self.way_back)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        back = {"way_back": next_query(self.way_back), "destination": _title_at(self.request, self.way_back)}
        return super().get_context_data(**kwargs) | back


def next_query(way_back: str) -> str:
    return f"?{urlencode({REDIRECT_FIELD_NAME: way_back})}" if way_back else ""


def redirect_to_sign_in(request: HttpRequest, *, page: str = "", door: str = "sign-in") -> HttpResponse:
    """Send a guest to sign in, and then back to the page that they were on.

    A button's own address cannot be opened. Where the browser does not say which page held it, `page` does.
    """
    if request.method != "POST":
        return redirect_to_login(request.get_full_path(), door)
    if request.headers.get("Sec-Fetch-Dest", "document") == "document":
        messages.warning(request, _("You were signed out, so that was not done. Sign in, and then do it again."))
    came_from = _path_on_this_site(request, request.headers.get("Referer", ""))
    return redirect_to_login(came_from or urljoin(request.get_full_path(), page), door)


def sign_in_required(view: Callable[..., Any], *, pressed_on: str = "") -> Callable[..., Any]:
    """As `login_required`. For a view that takes only POST, `pressed_on` names the route of its button's page."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.user.is_authenticated:
            return view(request, *args, **kwargs)
        return redirect_to_sign_in(request, page=pressed_on and reverse(pressed_on))

    return wrapper


def _path_on_this_site(request: HttpRequest, url: str) -> str:
    """Without the host, which a request can forge, and which must therefore never reach a mail."""
    if len(url) > LONGEST_LINK or not url_has_allowed_host_and_scheme(url, {request.get_host()}):
        return ""
    path = urlunsplit(urlsplit(url)._replace(scheme="", netloc=""))
    return path if path.startswith("/") and url_has_allowed_host_and_scheme(path, None) else ""


def _title_at(request: HttpRequest, path: str) -> str:
    try:
        match = resolve(urlsplit(path).path)
    except Resolver404:
        return ""
    title_for = getattr(getattr(match.func, "view_class", None), "title_for", None)
    return str(title_for(request, **match.kwargs)) if title_for else ""
