from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from survey_platform.contributions import PublicList
from survey_platform.foundations.contributions import contributed
from survey_platform.pages.base import page

_MOST_LINKS_IN_A_LIST = 12


@require_safe
@page
def home(request: HttpRequest) -> HttpResponse:
    lists = [(public_list.label, public_list.rows()[:_MOST_LINKS_IN_A_LIST]) for public_list in contributed(PublicList)]
    return render(request, "site/home.html", {"lists": [(label, rows) for label, rows in lists if rows]})
