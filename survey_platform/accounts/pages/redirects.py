"""Redirects a guest to sign in, and afterwards back to the page that they came from."""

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
    """Passes the `next` parameter along the sign-in pages, and shows the title of the questionnaire it leads to."""

    request: HttpRequest

    @property
    def next_path(self) -> str:
        return _path_on_this_site(self.request, self.get_redirect_url())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = {"way_back": next_query(self.next_path), "destination": _title_at(self.request, self.next_path)}
        return super().get_context_data(**kwargs) | context


def next_query(next_path: str) -> str:
    return f"?{urlencode({REDIRECT_FIELD_NAME: next_path})}" if next_path else ""


def redirect_to_sign_in(request: HttpRequest, *, page: str = "", login_url: str = "sign-in") -> HttpResponse:
    """Redirect a guest to sign in, with `next` set to the page that they were on.

    The URL of a POST cannot be opened again, so `next` is then the `Referer`, or `page` if the browser sent none.
    """
    if request.method != "POST":
        return redirect_to_login(request.get_full_path(), login_url)
    if request.headers.get("Sec-Fetch-Dest", "document") == "document":
        messages.warning(request, _("You were signed out, so that was not done. Sign in, and then do it again."))
    referer = _path_on_this_site(request, request.headers.get("Referer", ""))
    return redirect_to_login(referer or urljoin(request.get_full_path(), page), login_url)


def sign_in_required(view: Callable[..., Any], *, pressed_on: str = "") -> Callable[..., Any]:
    """Works like `login_required`. For a POST-only view, `pressed_on` is the URL name of the page with its form."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.user.is_authenticated:
            return view(request, *args, **kwargs)
        return redirect_to_sign_in(request, page=pressed_on and reverse(pressed_on))

    return wrapper


def _path_on_this_site(request: HttpRequest, url: str) -> str:
    """Return a local URL without its host, or "". A request can forge the host, so it must never reach a mail."""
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
