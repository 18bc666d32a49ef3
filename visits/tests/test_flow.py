from datetime import timedelta

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from survey_platform.tests.kit import body_of, everything_stored
from visits.tests.kit import Visit, item, options, page, publish


@pytest.fixture
def branching(creator):
    pages = [
        page("ask", item("pets", "boolean", required=True)),
        page("follow_up", item("count", "integer", required=True), relevant="${pets}"),
        page("never", item("hidden", required=True), relevant="false()"),
        page("later", item("wish"), item("legs", "calculate", calculation="${count} * 4")),
        page("last", item("bye")),
    ]
    return Visit(publish(creator, *pages))


def test_an_answer_on_a_branch_that_was_left_is_in_no_result_and_no_calculation(branching):
    count = 737_317_373_173_731  # Too long to turn up by chance in a timestamp or an id.
    branching.answer(pets=True), branching.answer(count=str(count))
    assert branching.result()["answers"] == {"pets": True, "count": count, "legs": count * 4}
    assert str(count) in everything_stored(but=["api_keptanswer"])
    branching.back(), branching.back()

    assert [branching.answer(pets=False), branching.answer(), branching.answer()] == ["later", "last", "thank_you"]
    assert branching.result()["answers"] == {"pets": False}
    assert str(count) not in everything_stored(but=["api_keptanswer"])


def test_going_forward_again_fills_the_later_answers_in_and_skips_the_same_pages(branching):
    branching.answer(pets=True), branching.answer(count=2), branching.answer(wish="A cat")
    assert [branching.back(), branching.back()] == ["later", "follow_up"]

    assert (branching.content()["count"]["value"], branching.answer(count="2")) == ("2", "later")
    assert branching.content()["wish"]["value"] == "A cat"


def test_a_new_screen_begins_where_relevance_wording_or_options_depend_on_the_same_screen(creator):
    towns = [
        {"value": town, "attributes": {"land": land}}
        for town, land in [("Porto", "pt"), ("Faro", "pt"), ("Lyon", "fr")]
    ]
    items = [
        item("land", "select_one", options=options("pt", "fr", "es")),
        item("free", required="${land} = 'fr'", default="Hi"),
        item("town", "select_one", options=towns, option_filter="land = ${land}", required=True),
        item("loud", "calculate", calculation="translate(${town}, 'or', 'OR')"),
        item("quoted", label="Why ${loud}?"),
        item("about_land", label="And ${land}?"),
    ]
    visit = Visit(publish(creator, page("p", *items)))

    assert (list(visit.content()), visit.content()["free"]["value"]) == (["land", "free"], "Hi")
    assert visit.refused({"land": "fr"}) == {"free": "required"}
    assert (visit.answer(land="es"), list(visit.content()), visit.back()) == ("p:2", ["quoted", "about_land"], "p")
    visit.answer(land="pt")
    assert [each["option_value"] for each in visit.content()["town"]["options"]] == ["Porto", "Faro"]
    assert (visit.refused({"town": "Lyon"}), visit.answer(town="Porto")) == ({"town": "not_an_option"}, "p:3")
    assert visit.content()["quoted"]["content_label"] == "Why PORtO?"


def test_a_later_answer_that_makes_an_earlier_item_required_leads_back_to_it(creator):
    pages = [
        page("a", item("intro"), item("why", relevant="${sure} = false() and string(${sure})", required=True)),
        page("b", item("sure", "boolean")),
    ]
    visit = Visit(publish(creator, *pages))

    assert [visit.answer(), visit.answer(sure=False), visit.answer(why="So."), visit.answer(sure=False)] == [
        "b",
        "a:2",
        "b:2",
        "thank_you",
    ]


def test_random_and_once_values_are_kept_and_differ_between_visits(creator, clock):
    calculations = {
        "dice": "random()",
        "id": "uuid()",
        "began": "once(now())",
        "first": "once(${a} * 1)",
        "at": "now()",
    }
    items = [item(name, "calculate", calculation=text) for name, text in calculations.items()]
    slug = publish(creator, page("p", item("a", "integer"), *items), page("q", item("b", label="${dice} ${at}")))
    visit = Visit(slug)
    visit.answer(a=1)
    before, screen = visit.result()["answers"], visit.screen()
    clock.shift(timedelta(days=1))

    assert visit.screen() == screen
    visit.back(), visit.answer(a=2), visit.answer()
    after = visit.result()["answers"]
    assert after == {**before, "a": 2, "at": after["at"]} != before
    assert (after["first"], after["at"] > after["began"]) == (1, True)
    assert Visit(slug).result()["answers"]["id"] != after["id"]


def test_the_longest_chain_of_calculations_neither_overflows_nor_grows_without_bound(creator):
    chain = [item(f"c{n}", "calculate", calculation=f"concat(${{c{n + 1}}}, ${{c{n + 1}}})") for n in range(1998)]
    visit = Visit(
        publish(creator, page("p", *chain, item("c1998")), page("q", item("end", "note", label="${c0}${c0}")))
    )
    visit.answer(c1998="x")

    assert visit.content()["end"]["display_text"] == "x" * 20_000


@pytest.mark.parametrize(
    ("locale", "kind", "read", "refused"),
    [
        (
            "en",
            "number",
            {"1.23": 1.23, "1,234.5": 1234.5, " −.5": -0.5, "１２": 12},
            ["1,23", "1.2.3", "one", "-", "0,123"],
        ),
        ("pt", "number", {"1,23": 1.23, "1.234,5": 1234.5, "1.234": 1234, "1.23": 1.23}, ["1,2,3", "1,234.5"]),
        ("fr", "integer", {"1\u202f234": 1234, "3,0": 3}, ["3,5"]),
        (
            "en",
            "date",
            dict.fromkeys(["2026-03-14", "14/03/2026", "3/14/2026", "14th March 2026", "Mar 14, 2026"], "2026-03-14"),
            ["03/04/2026", "14/03/26", "2026-02-30"],
        ),
        ("en-US", "date", {"03/04/2026": "2026-03-04"}, ["14/03/2026"]),
        ("en-GB", "date", {"03/04/2026": "2026-04-03"}, []),
        ("pt", "date", {"03/04/2026": "2026-04-03", "3 de março de 2026": "2026-03-03"}, ["30/02/2026"]),
        ("fr", "date", {"03.04.2026": "2026-04-03", "1er aout 2026": "2026-08-01"}, ["1 jui 2026"]),
        ("zh", "date", {"2026年4月3日": "2026-04-03", "2026/4/3": "2026-04-03"}, ["昨天"]),
        (
            "fr",
            "time",
            {"7h44": "07:44", "19h": "19:00", "12:30 am": "00:30", "7 PM": "19:00"},
            ["24:00", "7", "13 pm"],
        ),
    ],
)
def test_numbers_and_dates_are_read_as_people_type_them_and_shown_so_again(creator, locale, kind, read, refused):
    visit = Visit(publish(creator, page("p", item("a", kind)), page("q", item("b"))), query=f"?locale={locale}")

    for typed, value in read.items():
        for _ in ["as typed", "as it is shown again"]:
            visit.answer(a=typed)
            assert visit.result()["answers"] == {"a": value}
            visit.back()
            typed = visit.content()["a"]["value"]
    expected = visit.content()["a"]["content_label"][3:-1]
    assert all(
        expected in body_of(visit.post("continue", {"a": each}), 422)["errors"][0]["message"] for each in refused
    )


KINDS = {
    "text": {},
    "integer": {},
    "boolean": {},
    "rating": {},
    "note": {},
    "select_one": {"options": options(1, "1", True)},
    "select_multiple": {"options": [*options(1, "1"), {"value": "none", "exclusive": True}]},
    "matrix": {"rows": options("a", "b"), "options": options(1, 2)},
    "ranking": {"options": options(1, 2)},
}


@st.composite
def interviews(draw):
    names, pages = [], []

    def logic():
        tests = ["${%s}", "not(${%s})", "${%s} = 1", "count-selected(${%s}) > 1"]
        return draw(st.sampled_from(tests)) % draw(st.sampled_from(names)) if names and draw(st.booleans()) else None

    for number in range(draw(st.integers(1, 4))):
        keys = {"relevant": logic(), "can_go_back": draw(st.integers(0, 4)) < 4, "can_cancel": draw(st.booleans())}
        keys["other_options"] = draw(st.sampled_from([None, {"title": "Other"}]))
        items = []
        for kind in draw(st.lists(st.sampled_from(list(KINDS)), min_size=1, max_size=4)):
            own = {"relevant": logic(), "required": kind != "note" and draw(st.booleans()), **KINDS[kind]}
            items.append(item(f"q{len(names)}", kind, label=f"After ${{{names[-1]}}}" if logic() else "Q", **own))
            names.append(items[-1]["name"])
        pages.append(page(f"p{number}", *items, **keys))
    return pages, [{"name": "special", "relevant": logic()}]


def fill_in(screen, random):
    """Any answers that the screen itself allows."""
    responses, ticked = {}, set()
    for each in screen["content"]:
        name, group = each["content_name"], each["content_name"].partition(":")[0]
        if each["content_type"] == "boolean_input":
            is_last_chance = each.get("exclusive")
            responses[name] = group not in ticked if is_last_chance else random.random() < 0.5
            ticked |= {group} if responses[name] else set()
        elif each["content_type"] == "select_input":
            taken = [value for key, value in responses.items() if key.startswith(f"{group}:")]
            values = [option["option_value"] for option in each["options"]]
            responses[name] = random.choice([value for value in values if value not in taken])
        elif each["content_type"] == "free_text_input" and (each["required"] or random.random() < 0.7):
            responses[name] = random.choice(["0", "1"])
    return responses


@pytest.mark.slow
@settings(max_examples=50)
@given(interview=interviews(), random=st.randoms(use_true_random=False))
def test_in_any_interview_every_listed_action_is_accepted_and_going_back_restores_the_screen(
    creator, interview, random
):
    def without_values(screen):
        return {**screen, "content": [{**each, "value": None} for each in screen["content"]]}

    with transaction.atomic():
        visit, trail = Visit(publish(creator, *interview[0], endings=interview[1]), creator), []
        for _ in range(15):
            screen = visit.screen()
            unlisted = {"continue", "go_back", "cancel_visit", "see_other_options"} - screen["actions"].keys()
            assert all(visit.post(action).status_code == 422 for action in unlisted)
            if not screen["actions"]:
                assert visit.result()["status"] != "in_progress"
                break
            weights = {"continue": 12, "go_back": 6, "see_other_options": 3, "cancel_visit": 1}
            action = random.choice([name for name in screen["actions"] for _ in range(weights[name])])
            responses = fill_in(screen, random) if action == "continue" else {}
            following = visit.act(action, responses)
            assert following != screen
            if action == "go_back":
                before, sent = trail.pop()
                assert without_values(following) == without_values(before)
                assert (
                    sent.items() <= {each["content_name"]: each.get("value") for each in following["content"]}.items()
                )
            else:
                trail.append((screen, responses))
        transaction.set_rollback(True)


def test_once_forgets_a_branch_that_was_left(creator):
    first = item("first", "calculate", calculation="once(${count})")
    pages = [
        page("ask", item("pets", "boolean")),
        page("follow_up", item("count", "integer"), relevant="${pets}"),
        page("last", item("bye"), first),
    ]
    visit = Visit(publish(creator, *pages))
    visit.answer(pets=True), visit.answer(count="7")
    assert visit.result()["answers"] == {"pets": True, "count": 7, "first": "7"}

    visit.back(), visit.back(), visit.answer(pets=False), visit.answer()
    assert visit.result()["answers"] == {"pets": False}


def test_a_result_has_no_calculation_from_a_page_that_was_not_reached(creator):
    visit = Visit(publish(creator, page("a", item("x")), page("b", item("y"), item("z", "calculate", calculation="1"))))

    assert visit.result()["answers"] == {}


def test_an_answer_under_the_name_of_a_list_or_with_a_raised_digit_is_refused(creator):
    many = item("many", "select_multiple", options=options("a", "b"))
    visit = Visit(publish(creator, page("p", many, item("count", "integer"))))

    assert visit.refused({"many": ["a"], "count": "10²"}) == {"many": "not_on_screen", "count": "not_an_integer"}


def test_the_language_of_a_request_changes_no_calculation(creator):
    month = item("month", "calculate", calculation="format-date(${day}, '%b')")
    visit = Visit(publish(creator, page("p", item("day", "date"), month)))
    visit.post("continue", {"day": "2024-02-15"}, {"headers": {"Accept-Language": "fr"}})

    assert visit.result()["answers"] == {"day": "2024-02-15", "month": "Feb"}
