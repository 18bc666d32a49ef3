"""A survey, an interview and a form behind one interface, so that a test of their pages is written once."""

from formresponses.models import FormResponse
from formresponses.selectors import values_of
from formresponses.tests.kit import OpenForm
from lifecycle.models import SurveyResponse
from lifecycle.tests.kit import OpenSurvey, data_of
from survey_platform.tests.kit import body_of
from visits.models import Visit
from visits.tests.kit import API, item, page, publish

THREE_PAGES = [page(f"p{n}", item(f"q{n}", "long_text", label=f"Question {n}")) for n in (1, 2, 3)]


class Survey:
    def __init__(self, owner, *pages, settings=None, **keys):
        self.api = OpenSurvey(owner, {"pages": list(pages), **keys}, **(settings or {}))
        self.link = f"/s/{self.api.collector['token']}"

    def republish(self, *pages):
        data_of(self.api.creator.patch(self.api.path, {"definition": {"pages": list(pages)}}))

    def completed(self):
        return [response.values for response in SurveyResponse.objects.filter(status="completed").order_by("pk")]


class Interview:
    def __init__(self, owner, *pages, **keys):
        self.owner, self.slug = owner, publish(owner, *pages, **keys)
        self.link = f"/i/{self.slug}"

    def republish(self, *pages):
        body_of(self.owner.patch(f"{API}/interviews/{self.slug}", {"definition": {"pages": list(pages)}}))

    def completed(self):
        return [visit.values for visit in Visit.objects.filter(status="completed").order_by("started_at")]


class Form:
    """It takes one page, of items that a form has fields for."""

    def __init__(self, owner, only_page):
        self.api = OpenForm(owner, self._schema(only_page))
        self.link = f"/f/{self.api.project['slug']}/{self.api.form['slug']}"

    def republish(self, only_page):
        body_of(self.api.add_version(self._schema(only_page)), 201)

    def completed(self):
        return [values_of(response) for response in FormResponse.objects.filter(status="COMPLETED").order_by("pk")]

    def _schema(self, only_page):
        types = {"long_text": "textarea", "select_one": "select"}
        return [field | {"type": types.get(field["type"], field["type"])} for field in only_page["items"]]
