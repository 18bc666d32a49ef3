from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from survey_platform import registry
from survey_platform.pages.base import page

_MOST_OF_EACH = 12


@require_safe
@page
def home(request: HttpRequest) -> HttpResponse:
    shelves = [(shelf.label, shelf.rows()[:_MOST_OF_EACH]) for shelf in registry.shelves]
    return render(request, "site/home.html", {"shelves": [each for each in shelves if each[1]]})
