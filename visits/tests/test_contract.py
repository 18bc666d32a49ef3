from functools import partial

import pytest

from survey_platform.contributions.demos import add_demos
from survey_platform.tests.hostile import crashes
from survey_platform.tests.kit import Api, at_once, body_of, everything_stored, statements, statuses
from visits.tests.kit import API, Visit, item, options, page, publish, try_publish

AGES = [{"value": "under_18", "label": "Under 18"}, {"value": "over_18", "label": "18 or older"}]
WELCOME = page(
    "new_user_welcome",
    item("intro_paragraph", "note", label="A few questions first."),
    item("first_name", label="First Name", required=True, max=60),
    item("age_category", "select_one", label="Age", required=True, options=AGES),
    title="Welcome",
)
GOOD = {"first_name": "Kim", "age_category": "over_18"}
NONE = [*options("a", "b"), {"value": "none", "exclusive": True}]


@pytest.fixture
def slug(creator):
    return publish(creator, WELCOME, page("second", item("more")), page("third", item("last")))


@pytest.fixture
def visit(slug, user):
    return Visit(slug, user)


def reason_of(response):
    return response.status_code, response.json()["errors"][0]["reason"]


def test_a_screen_has_exactly_the_contracts_keys(creator):
    visit = Visit(publish(creator, page("start", title="Hello"), WELCOME))
    assert list(visit.screen()["actions"]) == ["continue", "cancel_visit"]

    assert visit.act("continue") == {
        "state_name": "new_user_welcome",
        "title": "Welcome",
        "content": [
            {
                "content_type": "display_text",
                "content_name": "intro_paragraph",
                "display_text": "A few questions first.",
            },
            {
                "content_type": "free_text_input",
                "content_name": "first_name",
                "content_label": "First Name",
                "required": True,
                "max_length": 60,
            },
            {
                "content_type": "select_input",
                "content_name": "age_category",
                "content_label": "Age",
                "required": True,
                "options": [{"option_label": each["label"], "option_value": each["value"]} for each in AGES],
            },
        ],
        "actions": {
            "continue": {"action_label": "Continue"},
            "go_back": {"action_label": "Go Back"},
            "cancel_visit": {"action_label": "Cancel visit"},
        },
    }
    assert (visit.answer(GOOD), visit.screen()["actions"]) == ("thank_you", {})
    result = visit.result()
    assert result == {
        "id": visit.id,
        "interview": result["interview"],
        "version": 1,
        "status": "completed",
        "ending": None,
        "answers": GOOD,
    }


def test_the_demo_is_walked_in_portuguese_going_back_on_the_way_and_another_is_cancelled(db):
    list(add_demos("http://testserver"))
    visit, other = Visit("repair-cafe", query="?locale=pt-BR"), Visit("repair-cafe")

    assert visit.act("see_other_options")["title"] == "Outras formas de obter ajuda"
    assert (list(visit.screen()["actions"]), visit.back()) == (["go_back", "cancel_visit"], "welcome")
    assert (visit.answer(first_name="Rui", thing="bicycle"), visit.back()) == ("bicycle", "welcome")
    assert (visit.answer(first_name="Rui", thing="appliance"), visit.answer(smoked=False)) == (
        "appliance",
        "appliance:2",
    )
    assert (
        body_of(visit.post("continue", {"weight": "25,5"}), 422)["errors"][0]["message"]
        == "Só conseguimos levantar 25 kg."
    )
    assert (visit.answer(weight="2,5"), visit.content()["slot"]["display_text"]) == (
        "booked",
        "Reserve cerca de 45 minutos, Rui.",
    )
    assert visit.result()["answers"] == {
        "first_name": "Rui",
        "thing": "appliance",
        "smoked": False,
        "weight": 2.5,
        "minutes": 45,
    }

    assert (other.act("cancel_visit")["actions"], other.result()["status"]) == ({}, "cancelled")
    for ended in (visit, other):
        assert {reason_of(ended.post(action)) for action in ["continue", "go_back", "cancel_visit"]} == {
            (422, "action_not_available")
        }


def test_every_type_maps_onto_the_five_and_comes_back_typed_and_filled_in_again(creator):
    items = [
        item("rich", "html", label='<b onclick="x()">Hi</b><script>x()</script>'),
        item("stars", "rating", hint="Five is best."),
        item("grid", "matrix", rows=options("top", "low"), options=options(0, True)),
        item("order", "ranking", options=options("a", "b")),
        item("many", "select_multiple", options=options("a", "b"), required=True),
        *(item(kind, kind) for kind in ["boolean", "integer", "number", "date", "time", "email", "long_text"]),
    ]
    visit = Visit(publish(creator, page("all", *items), page("end", item("x"))))
    sent = {
        "stars": 4,
        "grid:top": 0,
        "grid:low": True,
        "order:1": "b",
        "order:2": "a",
        "many:a": False,
        "many:b": True,
    }
    sent |= {
        "boolean": False,
        "integer": "0",
        "number": "1.5",
        "date": "2024-01-15",
        "time": "07:44",
        "email": "a@example.org",
        "long_text": "007",
    }
    content = visit.content()

    assert content["rich"]["display_html"] == "<b>Hi</b>"
    assert [name for name, each in content.items() if each["content_type"] == "display_text"] == [
        "stars#hint",
        "grid",
        "order",
        "many",
    ]
    assert (content["many:a"]["required"], content["date"]["content_label"]) == (False, "date (a date, as YYYY-MM-DD)")
    visit.answer(sent)
    assert visit.result()["answers"] == {
        "stars": 4,
        "grid": {"top": 0, "low": True},
        "order": ["b", "a"],
        "many": ["b"],
        **{name: sent[name] for name in ["boolean", "date", "time", "email", "long_text"]},
        "integer": 0,
        "number": 1.5,
    }
    visit.back()
    assert {name: each["value"] for name, each in visit.content().items() if "value" in each} == sent


def test_a_422_has_one_error_for_each_faulty_input(creator):
    items = [
        item("blank", required=True),
        item("long", max=3),
        item("one", "select_one", options=options(1, 2)),
        item("stars", "rating"),
        item("even", "integer", constraint=". mod 2 = 0"),
        item("grid", "matrix", rows=options("a", "b", "c"), options=options(1), required=True),
        item("order", "ranking", options=options("a", "b")),
        item("many", "select_multiple", options=NONE),
    ]
    sent = {
        "blank": " ",
        "long": "abcd",
        "one": True,
        "stars": "3",
        "even": "3",
        "grid:a": 1,
        "order:1": "a",
        "order:2": "a",
    }

    assert Visit(publish(creator, page("p", *items))).refused(
        {**sent, "many:a": True, "many:b": 1, "many:none": True, "ghost": 1}
    ) == {
        "blank": "required",
        "long": "too_long",
        "one": "not_an_option",
        "stars": "not_an_option",
        "even": "constraint",
        "grid:b": "required",
        "grid:c": "required",
        "order:1": "repeated_option",
        "order:2": "repeated_option",
        "many:b": "not_a_boolean",
        "many:none": "exclusive",
        "ghost": "not_on_screen",
    }


def test_a_list_with_an_exclusive_option_shares_its_screen_with_no_other_boolean(creator):
    items = [
        item("yes", "boolean"),
        item("many", "select_multiple", options=NONE),
        item("why"),
        item("none", "boolean", exclusive=True),
        item("no", "boolean"),
    ]
    visit, seen = Visit(publish(creator, page("p", *items))), []
    for _ in range(2):
        seen.append((visit.screen()["state_name"], list(visit.content())))
        visit.answer()

    assert seen == [("p", ["yes"]), ("p:2", ["many", "many:a", "many:b", "many:none", "why"])]
    assert (visit.content()["none"]["exclusive"], visit.refused({"none": True, "no": True})) == (
        True,
        {"none": "exclusive"},
    )


def test_only_a_listed_action_with_both_keys_on_the_current_screen_is_accepted(creator, visit):
    bodies = [{"responses": {}}, {"action_name": "continue"}, {"action_name": "cancel_visit", "responses": []}, {}]
    assert statuses(visit.client.post(visit.path, body) for body in bodies) == {422: 4}
    assert {reason_of(visit.post(action)) for action in ["go_back", "see_other_options", "fly"]} == {
        (422, "action_not_available")
    }

    visit.answer(GOOD)
    assert visit.refused(GOOD) == dict.fromkeys(GOOD, "not_on_screen")
    assert reason_of(visit.post("continue", state_name="new_user_welcome")) == (422, "stale_state")
    assert visit.act("go_back", {"anything": "ignored"})["state_name"] == "new_user_welcome"

    strict = Visit(
        publish(
            creator,
            page("a", item("x")),
            page("b", item("y"), can_go_back=False, can_cancel=False, continue_label="Send"),
        )
    )
    assert strict.act("continue")["actions"] == {"continue": {"action_label": "Send"}}
    assert statuses(strict.post(action) for action in ["go_back", "cancel_visit"]) == {422: 2}


def test_a_quoted_answer_stays_text_in_a_label_and_in_html(creator):
    quoting = [
        item("note", "note", label="${a}"),
        item("ask", label="Is ${a} < 3?"),
        item("rich", "html", label='<p title="${a}">${a}</p>'),
    ]
    visit = Visit(publish(creator, page("p", item("a"), *quoting)))
    visit.answer(a='"><i>${a}')
    content = visit.content()

    assert content["note"]["display_text"] == '"><i>${a}'
    assert content["ask"]["content_label"] == 'Is "&gt;&lt;i&gt;${a} &lt; 3?'
    assert content["rich"]["display_html"].endswith('>"&gt;&lt;i&gt;${a}</p>')


def test_the_language_is_the_querys_then_the_headers_then_the_visits_own(creator):
    label = {"en": "Name", "pt": "Nome"}
    visit = Visit(
        publish(creator, page("p", item("a", label=label, required=True)), languages=["en", "pt"]), query="?locale=pt"
    )

    def words(query="", header=""):
        screen = visit.screen(query, headers={"Accept-Language": header})
        return screen["content"][0]["content_label"], screen["actions"]["continue"]["action_label"]

    assert words() == words("?locale=xx", "de, *") == words("?locale=pt_BR", "en") == ("Nome", "Continuar")
    assert words(header="de, en-US;q=0.5") == ("Name", "Continue")
    assert [words("?locale=fr", "en"), words("?locale=zh-CN", "en")] == [("Name", "Continuer"), ("Name", "继续")]
    errors = [
        visit.post("continue", options={"headers": {"Accept-Language": tag}}).json()["errors"][0]["message"]
        for tag in ["", "fr", "zh"]
    ]
    assert errors == ["É preciso responder.", "Une réponse est requise.", "此项必填。"]


def test_a_visit_is_its_takers_alone_and_a_guests_token_opens_one(slug, visit, creator, admin, account, guest):
    first, second = Visit(slug), Visit(slug)
    others = [guest, Api("guest_wrong"), first.client, account(), creator, admin]

    assert [each.get(visit.path).status_code for each in others] == [401, 401, 404, 404, 404, 404]
    assert [each.post(second.path, {}).status_code for each in others] == [401, 401, 404, 404, 404, 404]
    assert [each.get(f"{API}/visits/{visit.id}").status_code for each in others] == [401, 401, 404, 404, 200, 200]
    assert (first.client.get("/api/auth/me").status_code, first.client.token in everything_stored()) == (401, False)
    assert reason_of(guest.post(f"{API}/visits", {"interview": publish(creator, WELCOME, allow_guests=False)})) == (
        401,
        "unauthenticated",
    )
    assert reason_of(guest.post(f"{API}/visits", {"interview": "nothing"})) == (404, "interview_not_found")

    def listed(client, query=""):
        return [each["id"] for each in body_of(client.get(f"{API}/visits{query}"))["visits"]]

    assert [listed(each) for each in (visit.client, first.client, creator)] == [[visit.id], [first.id], []]
    assert [listed(each, f"?interview={slug}") for each in (creator, account("CREATOR"))] == [
        [second.id, first.id, visit.id],
        [],
    ]


def test_a_changed_definition_is_a_new_version_and_a_running_visit_keeps_its_own(slug, visit, creator, account, user):
    path = f"{API}/interviews/{slug}"
    same, changed = body_of(creator.get(path))["definition"], {"pages": [page("new", item("other"))]}

    assert [body_of(creator.patch(path, {"definition": each}))["version"] for each in (same, changed, changed)] == [
        1,
        2,
        2,
    ]
    assert (visit.answer(GOOD), Visit(slug).screen()["state_name"]) == ("second", "new")
    assert [each.patch(path, {"title": "Mine"}).status_code for each in (user, account("CREATOR"))] == [403, 403]
    assert creator.patch(path, {"slug": publish(creator, WELCOME)}).status_code == 409
    assert len(body_of(creator.get(f"{API}/interviews"))["interviews"]) == 2
    assert try_publish(creator, page("p", item("order", "ranking", options=options(*range(400))))).status_code == 422


@pytest.mark.parametrize("carries", ["an input", "a state_name", "a key"])
def test_ten_parallel_identical_posts_move_one_screen(transactional_db, visit, carries):
    visit.answer(GOOD)
    post = {
        "an input": partial(visit.post, "continue", {"more": "x"}),
        "a state_name": partial(visit.post, "continue", state_name="second"),
        "a key": partial(visit.post, "continue", options={"headers": {"Idempotency-Key": "one-key-for-all-ten"}}),
    }[carries]

    assert statuses(at_once([post] * 10)) == ({200: 10} if carries == "a key" else {200: 1, 422: 9})
    assert visit.screen()["state_name"] == "third"


@pytest.mark.slow
def test_no_body_crashes_a_route(creator, user):
    items = [item(kind, kind) for kind in ["text", "number", "date", "time", "rating", "boolean"]]
    items += [item(kind, kind, options=options("a")) for kind in ["select_one", "select_multiple", "ranking"]]
    slug = publish(creator, page("p", *items, item("m", "matrix", rows=options("r"), options=options(1))))
    responses = {name: None for name, each in Visit(slug).content().items() if "required" in each}
    logic = page(
        "p",
        item("a", "select_one", options=options(1), option_filter="name", required="1", relevant="1", constraint="."),
        relevant="1",
    )

    assert (
        crashes(
            lambda body: user.post(Visit(slug, user).path, body),
            {"action_name": "continue", "responses": responses, "state_name": None},
        )
        == []
    )
    assert crashes(partial(user.post, f"{API}/visits"), {"interview": slug, "locale": "en"}) == []
    assert (
        crashes(partial(creator.patch, f"{API}/interviews/{slug}"), {"title": "T", "definition": {"pages": [logic]}})
        == []
    )


def test_completed_visits_wait_on_the_dashboard_until_reviewed_with_a_note(creator, account):
    slug = publish(
        creator,
        page(
            "p", item("pets", "boolean", label="Pets?"), item("kind", label="Which?", relevant="${pets}"), item("say")
        ),
    )
    done, _ = Visit(slug), Visit(slug)
    done.answer(pets=False), done.answer(say="<b>Hi</b>")
    pages, other, path = creator.pages, account("CREATOR").pages, f"/admin/visits/visit/{done.id}/change/"

    shown = pages.get(path).text
    assert ('Pets?</dt><dd dir="auto">No' in shown, "&lt;b&gt;Hi" in shown, "Which?" in shown) == (True, True, False)
    assert ["<strong>1</strong> visits to review" in each.get("/admin/").text for each in (pages, other)] == [
        True,
        False,
    ]
    other.post(path, {"note": "Intruder"})
    pages.post(path, {"is_reviewed": "on", "note": "Called back."})
    assert ("Called back." in pages.get(path).text, "Intruder" in everything_stored()) == (True, False)
    assert "<strong>0</strong> visits to review" in pages.get("/admin/").text


def test_no_query_count_grows_with_the_rows(slug, creator, user):
    pages = creator.pages

    def grow_and_count():
        publish(creator, WELCOME)
        calls = [partial(Visit(slug, user).post, "continue", GOOD), partial(user.get, f"{API}/visits")]
        calls += [partial(creator.get, f"{API}/{path}") for path in ["interviews", f"visits?interview={slug}"]]
        calls += [partial(pages.get, f"/admin/visits/{name}/") for name in ["visit", "interview"]]
        return [len(statements(call)) for call in calls]

    few, _, many = (grow_and_count() for _ in range(3))
    assert few == many
