from formresponses.tests.kit import RESPONSES, OpenForm, data_of
from survey_platform.tests.kit import cards_of, everything_stored, verify

BRANCH = {"name": "branch", "type": "select", "options": [{"value": "c", "label": "Centrl"}, "Harbour"]}
WAIT = {"name": "wait time", "type": "number"}


def results(form, query=""):
    return cards_of(form.admin.pages.get(f"/admin/formresponses/form/{form.form['id']}/results/{query}"))


def test_a_field_is_followed_by_name_across_versions_that_reorder_and_reword_it(admin):
    form = OpenForm(admin, [BRANCH, WAIT])
    form.create(fields={"branch": "c", "wait time": 10}, locale="pt_BR")
    data_of(form.add_version([WAIT, {**BRANCH, "options": ["Hill", {"value": "c", "label": "Central"}]}]), 201)
    data_of(form.respond({"branch": "c", "wait time": 15}), 201)

    cards = results(form)
    assert [row[:2] for row in cards["branch"][1]] == [["Hill", "0"], ["Central", "2"], ["Harbour", "0"]]
    assert cards["wait time"][0] == "2 answered · mean 12.5 · median 12.5 · from 10 to 15"
    assert results(form, "?language=pt")["wait time"][0].startswith("1 answered · mean 10 ")


def test_an_edit_and_a_deletion_change_the_figures(admin):
    form = OpenForm(admin, [BRANCH, {"name": "remark", "type": "text"}])
    edited, deleted = (form.create(fields={"branch": "c", "remark": text}) for text in ["Kept", "Regretted"])
    assert results(form)["branch"][1][0] == ["Centrl", "2", "100%"]

    data_of(form.update(edited, fields={"branch": "Harbour"}))
    admin.delete(f"{RESPONSES}/delete/{deleted['id']}")

    assert "Regretted" not in everything_stored()
    assert results(form)["branch"] == ("1 answered", [["Centrl", "0", "0%"], ["Harbour", "1", "100%"]])
    verify()


def test_a_creator_reaches_no_forms_results(admin, creator):
    form = OpenForm(admin)
    assert creator.pages.get(f"/admin/formresponses/form/{form.form['id']}/results/").status_code == 403
