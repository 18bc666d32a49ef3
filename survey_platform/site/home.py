from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from survey_platform.contributions import PublicList
from survey_platform.foundations.contributions import contributed
from survey_platform.pages.base import page

_MOST_OF_EACH = 12


@require_safe
@page
def home(request: HttpRequest) -> HttpResponse:
    lists = [(public.label, public.rows()[:_MOST_OF_EACH]) for public in contributed(PublicList)]
    return render(request, "site/home.html", {"lists": [(label, rows) for label, rows in lists if rows]})
