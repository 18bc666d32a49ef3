"""Generated answers of every type get the same values and refusals from the three APIs and from the pages."""

import re

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from formresponses.tests.kit import ENGLISH
from survey_platform.questionnaires.definition import INPUTS, identity
from survey_platform.questionnaires.wording import MESSAGES
from survey_platform.tests.answering.kit import Form, Interview, Survey
from survey_platform.tests.tab import Tab
from tools import markup
from visits.tests.kit import Visit, item, page

VALUES = ["a", "b c", "none", 1, -2]
ROWS = {"x": 201, "y": 202}


def offered(first_id, *, count=5, exclusive=False):
    return [
        {"id": first_id + n, "value": value} | ({"exclusive": True} if exclusive and value == "none" else {})
        for n, value in enumerate(VALUES[:count])
    ]


ITEMS = [
    item("text", "text", min=2, max=12),
    item("code", "text", regex="^[0-9]{5}$"),
    item("long_text", "long_text"),
    item("email", "email"),
    item("number", "number", min=-1000, max=5000.5),
    item("date", "date", min="2000-01-01"),
    item("boolean", "boolean"),
    item("select_one", "select_one", options=offered(100)),
    # A form has no fields for the rest.
    item("integer", "integer", max=100),
    item("time", "time", max="22:00"),
    item("datetime", "datetime"),
    item("rating", "rating"),
    item("matrix", "matrix", options=offered(110), rows=[{"id": n, "value": row} for row, n in ROWS.items()]),
    item("ranking", "ranking", options=offered(120, count=3)),
    item("select_multiple", "select_multiple", max=2, options=offered(130, exclusive=True)),
]
ITEMS = [keys | {"id": number} for number, keys in enumerate(ITEMS, 1)]
FORM_FIELDS = ITEMS[:8]
# The visits contract puts a list with an exclusive option on a screen of its own.
PAGES = [page("first", *ITEMS[:-1]), page("second", ITEMS[-1])]

_TEXTS = st.text(
    st.characters(exclude_categories=["Cs"], exclude_characters="\0") | st.sampled_from(" \r\n<&"), max_size=14
)
_TIMES = st.times().map(lambda time: time.isoformat("minutes"))
_DAYS = st.dates().map(str)
ANSWERS = {
    "text": _TEXTS,
    "code": st.from_regex(r"\A ?[0-9]{4,5} ?\Z"),
    "long_text": _TEXTS,
    "email": st.sampled_from(["a@example.org", " A.b+c@Example.org ", "k@straße.example", "a@b", "a b@example.org"]),
    "number": st.decimals(-2000, 6000, places=2).map(float) | st.sampled_from([0, "12.50", "abc", "١٢", "1..2"]),
    "date": _DAYS | st.sampled_from(["2026-02-31", "soon"]),
    "boolean": st.booleans(),
    "select_one": st.sampled_from([*VALUES, "other"]),
    "integer": st.integers(-200, 120) | st.sampled_from([2.5, "7", "seven"]),
    "time": _TIMES | st.sampled_from(["07:44:30", "24:00", "7:05"]),
    "datetime": st.tuples(_DAYS, _TIMES).map("T".join) | st.just("2026-02-31T07:00"),
    "rating": st.integers(1, 5),
    "matrix": st.dictionaries(st.sampled_from(list(ROWS)), st.sampled_from(VALUES)),
    "ranking": st.permutations(VALUES[:3]) | st.lists(st.sampled_from(VALUES[:3]), max_size=3),
    "select_multiple": st.lists(st.sampled_from(VALUES), unique=True, max_size=3),
}


# The visits contract has an input for each place of a ranking and each option of a list, and words its errors so.
SAME_REASONS = {"required": "incomplete_ranking", "not_alone": "exclusive"}


def reason_of(message):
    """Each way tells in its own words what form an unreadable answer should have."""
    for reason, template in MESSAGES.items():
        if not reason.startswith(("not_a_", "not_an_i")) and re.fullmatch(
            re.sub(r"%\(\w+\)s", ".+", str(template)), message
        ):
            return SAME_REASONS.get(reason, reason)
    return "unreadable"


class Refused(dict):
    """The reason for each item that was refused."""


def name_of(number):
    return ITEMS[int(number) - 1]["name"]


def option_id(keys, value):
    return next((option["id"] for option in keys["options"] if option["value"] == value), 999)


class SurveyClient:
    def __init__(self, owner):
        self.survey = Survey(owner, *PAGES, languages=["en"])

    def send(self, answers):
        objects = [each for keys in ITEMS if keys["name"] in answers for each in self._objects(keys, answers)]
        response = self.survey.api.start().complete(objects)
        if response.status_code == 200:
            return self.survey.completed()[-1]
        return Refused(
            {name_of(error["question_id"]): reason_of(error["message"]) for error in response.json()["errors"]}
        )

    def _objects(self, keys, answers):
        value = answers[keys["name"]]
        match keys["type"]:
            case "select_one" | "select_multiple":
                key, sent = "option_id", [option_id(keys, each) for each in (value if type(value) is list else [value])]
            case "matrix":
                cells = [{"row_id": ROWS[row], "column_id": option_id(keys, each)} for row, each in value.items()]
                key, sent = "value_json", cells
            case "ranking":
                key, sent = "value_json", [[option_id(keys, each) for each in value]]
            case "boolean":
                key, sent = "value_json", [value]
            case kind:
                key, sent = "value_number" if kind in ("number", "integer", "rating") else "answer_text", [value]
        return [{"question_id": keys["id"], key: each} for each in sent]


class VisitClient:
    def __init__(self, owner):
        self.interview = Interview(owner, *PAGES, languages=["en"])

    def send(self, answers):
        visit = Visit(self.interview.slug)
        for screen in PAGES:
            inputs = {}
            for keys in screen["items"]:
                inputs |= self._inputs(keys["name"], answers[keys["name"]]) if keys["name"] in answers else {}
            response = visit.post("continue", inputs)
            if response.status_code != 200:
                errors = reversed(response.json()["errors"])
                return Refused(
                    {error["content_name"].partition(":")[0]: reason_of(error["message"]) for error in errors}
                )
        return self.interview.completed()[-1]

    def _inputs(self, name, value):
        match name:
            case "select_multiple":
                return {f"{name}:{each}": True for each in value}
            case "matrix":
                return {f"{name}:{row}": each for row, each in value.items()}
            case "ranking":
                return {f"{name}:{place}": each for place, each in enumerate(value, 1)}
        return {name: value}


class FormClient:
    def __init__(self, form):
        self.form = form

    def send(self, answers):
        response = self.form.api.respond(answers, headers=ENGLISH)
        if response.status_code == 201:
            return self.form.completed()[-1]
        return Refused({name: reason_of(message) for name, [message] in response.json()["errors"].items()})


class Pages:
    def __init__(self, made):
        self.made = made

    def send(self, answers):
        entries = {}
        for name, value in answers.items():
            if name == "matrix":
                entries |= {f"{ROWS[row]}/matrix": identity(each) for row, each in value.items()}
            elif name in ("select_one", "select_multiple", "ranking"):
                entries[name] = list(map(identity, value if type(value) is list else [value]))
            else:
                entries[name] = value if type(value) is str else identity(value)
        tab = Tab(self.made.link, **{"Accept-Language": "en-GB"})
        while tab.screen:
            if wrong := markup.select(tab.press(**entries).source, "[id^=q][id$=-error]"):
                messages = {error.id.removeprefix("q").removesuffix("-error"): error.text() for error in wrong}
                return Refused({name_of(number): reason_of(message) for number, message in messages.items()})
        return self.made.completed()[-1]


@pytest.mark.slow
def test_every_way_in_stores_and_refuses_the_same(admin):
    assert {keys["type"] for keys in ITEMS} == INPUTS
    survey, visit, form = SurveyClient(admin), VisitClient(admin), Form(admin, page("p", *FORM_FIELDS))
    with_every_type, with_fields = (
        [visit, Pages(survey.survey), Pages(visit.interview)],
        [FormClient(form), Pages(form)],
    )
    stored, refused = set(), set()

    def compare(answers, ways):
        """What is refused is left out and the rest is sent again, so each example tries both outcomes."""
        expected = survey.send(answers)
        if isinstance(expected, Refused):
            # A way with screens reports the first screen that has a fault.
            on_first = {name: reason for name, reason in expected.items() if name != "select_multiple"} or expected
            assert [way.send(answers) for way in ways] == [on_first] * len(ways)
            refused.update(on_first)
            return compare({name: value for name, value in answers.items() if name not in on_first}, ways)
        assert [way.send(answers) for way in ways] == [expected] * len(ways)
        return stored.update(expected)

    @settings(max_examples=25, phases=[Phase.generate])
    @given(st.fixed_dictionaries(ANSWERS))
    def check(answers):
        compare(answers, with_every_type)
        compare({keys["name"]: answers[keys["name"]] for keys in FORM_FIELDS}, with_fields)

    check()
    assert (stored, refused) == (ANSWERS.keys(), ANSWERS.keys() - {"long_text", "boolean", "rating", "matrix"})
