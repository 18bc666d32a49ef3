from functools import partial
from unittest.mock import ANY

import pytest

from formresponses import selectors
from formresponses.models import FormResponse, FormResponseField
from formresponses.tests.kit import API, ENGLISH, RESPONSES, OpenForm, data_of, values_in
from survey_platform.tests.hostile import crashes
from survey_platform.tests.kit import at_once, body_of, statements, statuses

CONTEXT = {
    "source": "web",
    "channel": "site",
    "utmSource": "google",
    "utmMedium": "cpc",
    "utmCampaign": "campanha-2026",
    "deviceType": "desktop",
    "os": "Windows",
    "browser": "Chrome",
    "locale": "pt-BR",
    "timezone": "America/Sao_Paulo",
    "metadata": {"sessionId": "abc123", "extra": True},
}
KEYS = {
    "ip": "192.168.1.10",
    "userAgent": "Mozilla/5.0",
    "status": "COMPLETED",
    "startedAt": "2026-01-29T12:00:00.000Z",
    "completedAt": "2026-01-29T12:10:00.000Z",
    "submittedAt": "2026-01-29T12:10:00.000Z",
    **CONTEXT,
}
FIELDS = {
    "opiniao": "Bom",
    "email": "a@example.org",
    "idade": 32,
    "bairro": "Centro",
    "deseja_contato": True,
    "data_visita": "2026-01-20",
}
TIME, SOME = KEYS["completedAt"], {"opiniao": "Bom"}


def test_a_response_is_created_listed_updated_and_deleted_with_the_contracts_keys(form, admin, user):
    ids = {field["name"]: field["id"] for field in form.version["fields"]}

    def row(name, value, **typed):
        blank = {"valueNumber": None, "valueBool": None, "valueDate": None}
        return {"id": ANY, "fieldId": ids[name], "fieldName": name, "value": value, **blank, **typed}

    created = form.create(**KEYS, userId=user.user.pk, fields=FIELDS)
    assert created == {
        **KEYS,
        "id": ANY,
        "formVersionId": form.version["id"],
        "projetoId": form.project["id"],
        "userId": user.user.pk,
        "createdAt": ANY,
        "updatedAt": ANY,
        "fields": [
            row("opiniao", "Bom"),
            row("email", "a@example.org"),
            row("idade", "32", valueNumber=32),
            row("bairro", "Centro"),
            row("deseja_contato", "true", valueBool=True),
            row("data_visita", "2026-01-20", valueDate="2026-01-20"),
        ],
    }
    assert body_of(admin.get(f"{RESPONSES}/list?formVersionId={form.version['id']}")) == {"data": [created]}

    updated = data_of(
        form.update(created, status="COMPLETED", completedAt=TIME, fields={**SOME, "deseja_contato": False})
    )
    assert updated == {
        **created,
        "updatedAt": ANY,
        "fields": [row("opiniao", "Bom"), row("deseja_contato", "false", valueBool=False)],
    }
    path = f"{RESPONSES}/delete/{created['id']}"
    assert body_of(admin.delete(path, headers=ENGLISH)) == {"message": "Resposta deletada"}
    assert (form.listed(), FormResponseField.objects.count(), admin.delete(path).status_code) == ([], 0, 404)


def test_only_an_admin_reaches_the_private_routes(form, guest, creator, account, superuser):
    calls = [
        ("GET", f"{RESPONSES}/metrics/{name}")
        for name in ["timeseries", "distribution", "number-stats", "status-funnel"]
    ]
    for name in ["projeto", "form", "form-version", "form-response"]:
        verbs = [("POST", "create"), ("GET", "list"), ("PATCH", "update/0"), ("DELETE", "delete/0")]
        calls += [(method, f"{API}/{name}/{verb}") for method, verb in verbs]

    for caller, expected in [
        (guest, {401}),
        (creator, {403}),
        (account("MAP_ADMIN"), {403}),
        (superuser, {200, 400, 404}),
    ]:
        assert {caller.send(*call).status_code for call in calls} == expected


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ({}, "STARTED"),
        ({"startedAt": TIME, "fields": None, "status": ""}, "STARTED"),
        ({"fields": {}}, "COMPLETED"),
        ({"submittedAt": TIME}, "COMPLETED"),
        ({"completedAt": TIME}, "COMPLETED"),
        ({"fields": {"a": "x"}, "status": "ABANDONED"}, "ABANDONED"),
    ],
)
def test_the_status_is_inferred_on_create_and_on_update(admin, keys, status):
    form = OpenForm(admin, [{"name": "a", "type": "text"}])
    assert form.create(**keys)["status"] == data_of(form.update(form.create(), **keys))["status"] == status


def test_any_other_patch_leaves_status_and_fields_alone_and_null_clears(form):
    before = form.create(**KEYS | {"status": "ABANDONED"}, fields=FIELDS)
    change = {"source": "app", "channel": None, "metadata": None, "submittedAt": None}

    assert data_of(form.update(before, **change, fields=None)) == {**before, **change, "updatedAt": ANY}


def test_required_fields_are_demanded_when_a_later_update_completes_and_a_refusal_changes_nothing(form):
    draft = form.create(status="STARTED", fields={"idade": 0, "deseja_contato": False})
    for keys in [{"status": "COMPLETED"}, {"submittedAt": TIME}, {"fields": {"idade": 1}}]:
        assert body_of(form.update(draft, source="x", **keys), 400)["errors"] == {"opiniao": ["É preciso responder."]}
    assert form.listed() == [draft]

    form.update(draft, status="STARTED", fields={**SOME, "idade": 0})
    assert values_in(data_of(form.update(draft, status="COMPLETED"))) == {**SOME, "idade": "0"}


def test_every_bad_field_is_named_in_portuguese_or_in_english(form):
    fields = {"idade": True, "data_visita": "2026-02-30", "apelido": None}
    portuguese = body_of(form.try_create(fields=fields), 400)
    english = body_of(form.try_create({"headers": ENGLISH}, fields=fields), 400)

    assert portuguese["error"] == {"code": "VALIDATION_ERROR", "message": portuguese["message"]}
    assert list(portuguese["errors"]) == list(english["errors"]) == ["opiniao", "idade", "data_visita", "apelido"]
    assert (portuguese["errors"]["idade"], english["errors"]["idade"]) == (
        ["Deve ser um número."],
        ["Must be a number."],
    )
    assert body_of(form.admin.post(f"{RESPONSES}/create", {}), 400)["errors"]["projetoId"] == [
        "Este campo é obrigatório."
    ]
    assert form.admin.get("/api/auth/nothing").json()["error"]["message"] == "There is nothing at this address."


def test_unknown_things_are_404_and_a_version_of_another_project_is_422(form, admin):
    other, response = OpenForm(admin), form.create()

    assert statuses(form.try_create(**{key: 10**20}) for key in ["formVersionId", "projetoId", "userId"]) == {404: 3}
    assert (form.update(response, userId=10**9).status_code, form.update({"id": "x"}).status_code) == (404, 404)
    assert body_of(form.try_create(projetoId=other.project["id"]), 422)["error"]["code"] == "PROJECT_MISMATCH"
    assert list(body_of(form.update(response, formVersionId=other.version["id"]), 400)["errors"]) == ["formVersionId"]
    assert data_of(form.update(response, projetoId=form.project["id"])) == response


def test_a_version_one_response_is_unharmed_by_version_two(form):
    old = form.create(fields=FIELDS)
    data_of(form.add_version([{"name": "idade", "type": "text", "required": True}]), 201)
    assert form.respond({"idade": "adulta"}).status_code == 201

    assert form.listed(f"formVersionId={form.version['id']}") == [old]
    assert list(body_of(form.update(old, fields={**SOME, "idade": "adulta"}), 400)["errors"]) == ["idade"]


def test_the_list_streams_in_batches_and_is_filtered_and_paged(form, admin, monkeypatch):
    monkeypatch.setattr(selectors, "BATCH", 2)
    OpenForm(admin).create()
    times = ["2021-02-28T23:59:59.999Z", "2021-03-01T07:44:00.000Z", "2021-03-02T00:00:00.000Z"]
    ids = [form.create(fields=SOME, submittedAt=time)["id"] for time in times] + [form.create()["id"]]

    def found(query):
        return [ids.index(each["id"]) for each in form.listed(query)]

    assert admin.get(f"{RESPONSES}/list").streaming
    assert [found(each) for each in ["", "status=STARTED", "limit=3&page=2", "page=9"]] == [[0, 1, 2, 3], [3], [3], []]
    assert [found(each) for each in ["end=2021-03-01", f"start={times[1]}&end={times[2]}"]] == [[0, 1], [1, 2]]
    assert found("end=2021-03-01&dateField=createdAt") == []
    assert list(body_of(admin.get(f"{RESPONSES}/list?status=x&start=y"), 400)["errors"]) == ["status", "start"]


def test_a_guest_answers_a_public_form_and_the_server_sets_the_rest(form, guest, user):
    body = {**KEYS, "status": "STARTED", "userId": user.user.pk, "formVersionId": 0, "fields": SOME}
    options = {"headers": {"User-Agent": "Phone", "Idempotency-Key": "one-key-sent-twice"}, "address": "192.0.2.4"}
    first, again = (body_of(guest.post(f"{form.public}/responses", body, **options), 201) for _ in range(2))

    [stored] = form.listed()
    assert first == again == {"data": {"id": stored["id"], "status": "COMPLETED"}}
    assert stored == {**stored, **CONTEXT, "ip": "192.0.2.4", "userAgent": "Phone", "userId": None}
    assert stored["submittedAt"][:16] == stored["startedAt"][:16] != TIME[:16]
    assert list(body_of(form.respond(None), 400)["errors"]) == ["opiniao"]


def test_guests_are_rate_limited_in_portuguese(form, settings):
    settings.ANONYMOUS_CREATIONS_PER_MINUTE = 1
    form.respond(SOME)
    assert body_of(form.respond(SOME), 429)["message"].startswith("O limite é de 1 envios anônimos por minuto")


def test_parallel_updates_leave_one_whole_set_of_fields(transactional_db, form):
    response = form.create(fields=FIELDS)
    sets = [{"opiniao": f"n{n}", name: str(n)} for n, name in enumerate(["idade", "bairro"] * 4)]

    answers = at_once(partial(form.update, response, fields=each) for each in sets)
    assert [values_in(data_of(answer)) for answer in answers] == sets
    assert values_in(form.listed()[0]) in sets


def test_a_schema_never_changes_under_a_response_that_races_it(transactional_db, admin):
    for _ in range(6):
        form = OpenForm(admin)
        change = partial(form.change_version, schema=[{"name": "other", "type": "text"}])
        answers = at_once([partial(form.respond, SOME), change])
        assert [answer.status_code for answer in answers] in ([201, 409], [400, 200])


def test_deleting_a_project_does_not_deadlock_with_responses_on_their_way(transactional_db, form, admin):
    form.create()
    delete = partial(admin.delete, f"{API}/projeto/delete/{form.project['id']}")
    for _ in range(6):
        assert statuses(at_once([delete, *[partial(form.respond, SOME)] * 3])) == {201: 3, 409: 1}


def test_true_replaces_one_in_metadata_and_a_wrong_type_is_refused_in_portuguese(form):
    response = form.create(metadata={"a": 1})

    assert data_of(form.update(response, metadata={"a": True}))["metadata"]["a"] is True
    assert "inteiro" in body_of(form.update(response, userId="x"), 400)["errors"]["userId"][0]


def test_no_query_count_grows_with_the_fields_or_the_rows(admin):
    def count(size):
        form = OpenForm(admin, [{"name": f"f{n}", "type": "boolean"} for n in range(size)])
        fields = {f"f{n}": True for n in range(size)}
        response = [form.create(fields=fields) for _ in range(size)][-1]
        pages, flipped = admin.pages, dict.fromkeys(fields, False)
        calls = [
            partial(form.try_create, fields=fields),
            partial(form.respond, fields),
            partial(form.update, response, fields=flipped),
        ]
        calls += [
            partial(admin.get, path) for path in [f"{RESPONSES}/list", f"{API}/form/list", form.forms, form.public]
        ]
        views = [
            "formresponse/",
            f"formresponse/{response['id']}/change/",
            f"formversion/{form.version['id']}/change/",
            "form/",
        ]
        calls += [partial(pages.get, f"/admin/formresponses/{view}") for view in views]
        return [len(statements(call)) for call in [*calls, partial(form.add_version, form.version["schema"])]]

    _, few, many = count(1), count(2), count(40)
    assert few == many


@pytest.mark.slow
def test_no_body_crashes_a_route(form, admin, guest, settings):
    settings.ANONYMOUS_CREATIONS_PER_MINUTE = 10_000
    ids = {"formVersionId": form.version["id"], "projetoId": form.project["id"], "userId": None}
    schema = [
        {"name": "a", "type": "select", "options": [1, {"value": 2, "label": "B"}]},
        {"name": "b", "type": "date", "min": None, "required": True},
    ]
    shown = [{"name": "a", "label": "A", "type": "text", "required": True, "options": None, "ordem": 1}]
    calls = [
        (
            partial(admin.post, f"{RESPONSES}/create"),
            {**ids, "status": None, "ip": "", "startedAt": TIME, "metadata": {"a": 1}, "fields": FIELDS},
        ),
        (
            partial(admin.patch, f"{RESPONSES}/update/{form.create()['id']}"),
            {**ids, "submittedAt": TIME, "fields": SOME},
        ),
        (partial(guest.post, f"{form.public}/responses"), {"fields": SOME, "source": "s"}),
        (
            partial(admin.post, f"{API}/form-version/create"),
            {"formId": form.form["id"], "schema": schema, "isActive": False},
        ),
        (
            partial(admin.patch, f"{API}/form-version/update/{OpenForm(admin).version['id']}"),
            {"schema": {"a": {"type": "text"}}, "fields": shown},
        ),
        (
            partial(admin.post, f"{API}/form/create"),
            {"name": "N", "projetoId": ids["projetoId"], "initialVersion": {"schema": []}},
        ),
        (partial(admin.post, f"{API}/projeto/create"), {"name": "N", "slug": None, "corHex": "#fff", "ativo": True}),
    ]

    assert [crashes(send, body) for send, body in calls] == [[]] * len(calls)
    assert len(data_of(admin.get(f"{RESPONSES}/list"))) == FormResponse.objects.count()


def test_a_refusal_to_move_a_response_names_the_contracts_key(form, admin):
    path = f"{RESPONSES}/update/{form.create()['id']}"
    for key in ["formVersionId", "projetoId"]:
        refusal = body_of(admin.patch(path, {key: 999}), 400)
        assert list(refusal["errors"]) == [key]
        assert refusal["message"].startswith(f"{key}: ")
