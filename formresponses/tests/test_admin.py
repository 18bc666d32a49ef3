import json

from formresponses.models import Form, FormVersion, Project
from formresponses.tests.kit import OpenForm, values_in
from survey_platform.audit.models import Event
from survey_platform.tests.builder import Builder

ADMIN = "/admin/formresponses"
SCHEMA = [
    {"name": "status", "type": "textarea", "label": "<b>Opinião</b>", "required": True},
    {"name": "idade", "type": "number", "max": 120},
    {"name": "contato", "type": "boolean"},
    {"name": "zona", "type": "select", "options": [1, "Sul"]},
]


def test_an_admin_makes_a_project_a_form_and_its_next_version(admin, creator):
    pages = admin.pages
    pages.post(f"{ADMIN}/project/add/", {"name": "Saúde", "is_active": "on"})
    fields = {"project": Project.objects.get().pk, "name": "Opinião", "start": "json"}
    assert (
        "schema[0].type: Unknown type" in pages.post(f"{ADMIN}/form/add/", {**fields, "pasted": '[{"type": "x"}]'}).text
    )
    builder = Builder.start(pages, f"{ADMIN}/form", **fields, pasted=json.dumps(SCHEMA))
    builder.publish()
    assert "Make it public" in builder.page("share")
    pages.post(f"{builder.path}/share/")
    form = Form.objects.get()

    assert "contato" in pages.get(f"{ADMIN}/formversion/add/?form={form.pk}").text
    pages.post(f"{ADMIN}/formversion/add/", {"form": form.pk, "is_active": "on", "schema": json.dumps(SCHEMA[:1])})
    assert list(FormVersion.objects.values_list("number", "is_active")) == [(1, False), (2, True)]
    assert admin.get("/escuta-cidada-api/public/projetos/saude/forms/slug/opiniao").status_code == 200
    assert creator.pages.get(f"{ADMIN}/formresponse/").status_code == 403


def test_a_response_is_edited_through_its_own_versions_schema_and_the_trail_names_the_fields(admin):
    form = OpenForm(admin, SCHEMA)
    response = form.create(fields={"status": "Um\ndois", "idade": 30, "contato": False, "zona": 1})
    form.add_version([{"name": "novo", "type": "text", "required": True}])
    pages, path = admin.pages, f"{ADMIN}/formresponse/{response['id']}/change/"
    typed = {
        "status": "COMPLETED",
        "answer_1": "Um\r\ndois",
        "answer_2": "121",
        "answer_3": "false",
        "answer_4": '"Sul"',
    }

    shown = pages.get(path).text
    assert all(
        part in shown
        for part in ["&lt;b&gt;Opinião", 'value="30"', '<option value="false" selected>', '<option value="1" selected>']
    )
    refused = pages.post(path, typed).text
    assert ("Must be at most 120." in refused, 'value="121"' in refused, form.listed()) == (True, True, [response])

    pages.post(path, {**typed, "answer_2": ""})
    assert values_in(form.listed()[0]) == {"status": "Um\ndois", "contato": "false", "zona": "Sul"}
    assert Event.objects.latest("pk").details == {"keys": [], "fields": ["idade", "zona"]}


def test_responses_are_searched(admin):
    form = OpenForm(admin, SCHEMA)
    form.create(fields={"status": "ÓTIMO", "idade": 10, "contato": True})
    form.create(fields={"status": "Ruim", "idade": 15, "contato": True})
    pages = admin.pages

    found = pages.get(f"{ADMIN}/formresponse/?q=ótimo&version__form={form.form['id']}").text
    assert ("ÓTIMO" in found, "Ruim" in found) == (True, False)
