from formresponses.tests.kit import RESPONSES, OpenForm
from survey_platform.tables.tests.kit import exported_in_the_admin, lines_of


def test_an_export_is_oldest_first_however_the_admins_list_is_sorted(admin):
    form = OpenForm(admin)
    ids = [form.create(fields={"opiniao": text})["id"] for text in ("ba", "ca", "aa")]

    assert [row["id"] for row in lines_of(admin.get(f"{RESPONSES}/export?formId={form.form['id']}&as=jsonl"))] == ids
    for query in ["", "?o=5", "?o=-5", "?q=a&status__exact=COMPLETED"]:
        rows = exported_in_the_admin(admin, "/admin/formresponses/formresponse/", query, subject=form.form["id"])
        assert [row["id"] for row in rows] == ids
