from functools import partial
from unittest.mock import ANY

import pytest

from formresponses.tests.kit import API, RESPONSES, SCHEMA, OpenForm, data_of
from survey_platform.tests.kit import PASSWORD, at_once, body_of


@pytest.mark.parametrize(
    ("roles", "role"), [([], "USER"), (["CREATOR", "ADMIN"], "ADMIN"), (["SUPER_ADMIN"], "SUPERADMIN")]
)
def test_signing_in_gives_one_role_and_no_envelope(guest, account, roles, role):
    user = account(*roles, name="N").user

    assert body_of(guest.post(f"{API}/auth/login", {"email": user.email, "password": PASSWORD})) == {
        "accessToken": ANY,
        "refreshToken": ANY,
        "user": {"id": user.pk, "name": "N", "email": user.email, "role": role},
    }


def test_slugs_come_from_names_and_are_unique_in_their_place(form, admin):
    other, body = OpenForm(admin), {"name": "Opinião", "projetoId": form.project["id"]}
    twin = data_of(admin.post(f"{API}/form/create", body), 201)

    assert form.project == {"id": ANY, "slug": "saude", "name": "Saúde", "corHex": None, "ativo": True}
    assert twin == {**body, "id": ANY, "slug": "opiniao-2", "description": None, "isPublic": False, "versions": []}
    assert (other.project["slug"], other.form["slug"]) == ("saude-2", "opiniao")
    assert admin.patch(f"{API}/form/update/{twin['id']}", {"slug": "opiniao"}).status_code == 409
    assert admin.post(f"{API}/projeto/create", {"name": "N", "slug": "saude"}).status_code == 409
    assert data_of(admin.patch(f"{API}/form/update/{twin['id']}", {"name": "Novo"}))["slug"] == "opiniao-2"
    assert len(data_of(admin.get(f"{API}/form/list?projetoId={form.project['id']}"))) == 2


def test_a_public_form_is_found_by_slug_or_id_with_its_active_version_alone(form, guest):
    form.add_version([], isActive=False)
    plain = {key: value for key, value in form.form.items() if key != "versions"}
    expected = {"projeto": form.project, "form": plain, "activeVersion": form.version}

    assert data_of(guest.get(form.public)) == data_of(guest.get(f"{form.forms}/id/{form.form['id']}")) == expected
    assert data_of(guest.get(form.forms)) == [plain]
    assert guest.get(f"{OpenForm(form.admin).forms}/id/{form.form['id']}").status_code == 404


@pytest.mark.parametrize(
    ("what", "change"),
    [("form", {"isPublic": False}), ("projeto", {"ativo": False}), ("form-version", {"isActive": False})],
)
def test_a_form_that_is_not_public_is_not_found(form, guest, admin, what, change):
    row = {"form": form.form, "projeto": form.project, "form-version": form.version}[what]
    data_of(admin.patch(f"{API}/{what}/update/{row['id']}", change))

    assert (guest.get(form.public).status_code, form.respond({"opiniao": "x"}).status_code) == (404, 404)
    assert guest.get(form.forms).json().get("data", []) == []


def test_one_version_is_active_at_a_time_also_under_a_race(transactional_db, form, admin):
    def active():
        return {each["version"]: each["isActive"] for each in data_of(admin.get(f"{API}/form-version/list"))}

    at_once([partial(form.add_version, SCHEMA)] * 5)
    assert active() == {number: number == 6 for number in range(1, 7)}
    form.change_version(isActive=True)
    assert active() == {number: number == 1 for number in range(1, 7)}


def test_what_has_responses_is_fixed_and_says_what_to_do_instead(form, admin):
    response, other = form.create(), [{"name": "outro", "type": "text"}]
    rows = {"form-version": form.version, "form": form.form, "projeto": form.project}
    deletes = [partial(admin.delete, f"{API}/{what}/delete/{row['id']}") for what, row in rows.items()]

    assert "Crie uma nova versão" in body_of(form.change_version(schema=other), 409)["message"]
    assert form.change_version(schema=SCHEMA).status_code == 200
    assert {body_of(delete(), 409)["error"]["code"] for delete in deletes} == {"HAS_RESPONSES"}
    admin.delete(f"{RESPONSES}/delete/{response['id']}")
    assert [field["name"] for field in data_of(form.change_version(schema=other))["fields"]] == ["outro"]
    assert [body_of(delete())["message"] for delete in deletes] == [
        "Versão deletada",
        "Formulário deletado",
        "Projeto deletado",
    ]
