"""`quote_labels`, and the other keys of a definition that change what people read."""

import pytest

from lifecycle.tests.kit import OpenSurvey, data_of, definition
from survey_platform.tests.kit import body_of
from survey_platform.tests.tab import Tab
from visits.tests.kit import Visit, item, page, publish, try_publish

GRADES = [
    {"value": "very_good", "label": {"en": "Very good", "pt": "Muito bom"}},
    {"value": 2, "label": {"en": "<b>Poor</b>", "pt": "Mau"}},
]
QUESTIONS = [
    item("one", "select_one", options=GRADES),
    item("many", "select_multiple", options=GRADES),
    item("order", "ranking", options=GRADES),
    item("grid", "matrix", options=GRADES, rows=[{"value": "tea", "label": "Tea"}, {"value": 1, "label": "Cake"}]),
    item("other"),
    item("skipped", "number"),
    item("agreed", "boolean"),
    item("stars", "rating"),
    item("year", "integer"),
    item("price", "number"),
    item("day", "date"),
    item("hour", "time"),
    item("moment", "datetime"),
    item("sum", "calculate", calculation="0.3 + 0.6"),
    item("dear", "calculate", calculation="${price} > 10"),
    item("later", "calculate", calculation="date(${day} + 1)"),
    item("formatted", "calculate", calculation="format-date(${day}, '%Y-%m-%d')"),
]
ANSWERS = {
    "one": "very_good",
    "many:very_good": True,
    "many:2": True,
    "order:1": 2,
    "order:2": "very_good",
    "grid:tea": "very_good",
    "grid:1": 2,
    "other": "007 ${one}",
    "agreed": False,
    "stars": 4,
    "year": 1984,
    "price": 1234.5,
    "day": "2026-03-04",
    "hour": "15:04",
    "moment": "2026-03-04T15:04",
}
# In Portuguese, and in American English.
QUOTED = {
    "one": ("Muito bom", "Very good"),
    "many": ("Muito bom, Mau", "Very good, <b>Poor</b>"),
    "order": ("Mau, Muito bom", "<b>Poor</b>, Very good"),
    "grid": ("Tea: Muito bom; Cake: Mau", "Tea: Very good; Cake: <b>Poor</b>"),
    "grid.tea": ("Muito bom", "Very good"),
    "grid.1": ("Mau", "<b>Poor</b>"),
    "other": ("007 ${one}", "007 ${one}"),
    "skipped": ("", ""),
    "agreed": ("Não", "No"),
    "stars": ("4", "4"),
    "year": ("1984", "1984"),
    "price": ("1.234,5", "1,234.5"),
    "day": ("04/03/2026", "3/4/2026"),
    "hour": ("15:04", "3:04\u202fPM"),
    "moment": ("04/03/2026 15:04", "3/4/2026, 3:04\u202fPM"),
    "sum": ("0,9", "0.9"),
    "dear": ("Sim", "Yes"),
    "later": ("05/03/2026", "3/5/2026"),
    "formatted": ("2026-03-04", "2026-03-04"),
}


def answered(creator, **keys):
    notes = [item(f"about_{name}", "note", label=f"[${{{name}}}]") for name in QUOTED]
    visit = Visit(publish(creator, page("p", *QUESTIONS), page("q", *notes), languages=["en", "pt"], **keys))
    visit.answer(ANSWERS)
    return visit


def quoted_in(visit, locale):
    content = visit.content(f"?locale={locale}")
    return {name: content[f"about_{name}"]["display_text"][1:-1] for name in QUOTED}


def test_an_answer_of_any_type_is_quoted_as_the_respondent_would_write_it(creator):
    visit = answered(creator, quote_labels=True)

    assert quoted_in(visit, "pt") == {name: texts[0] for name, texts in QUOTED.items()}
    assert quoted_in(visit, "en-US") == {name: texts[1] for name, texts in QUOTED.items()}
    assert [quoted_in(visit, locale)["day"] for locale in ["en-GB", "en"]] == ["04/03/2026", "Mar 4, 2026"]


def test_without_the_key_a_text_quotes_the_value(creator):
    quoted = quoted_in(answered(creator), "pt")

    assert [quoted[name] for name in ["one", "many", "agreed", "price", "day"]] == [
        *("very_good", "very_good 2", "false", "1234.5", "2026-03-04")
    ]


def test_a_page_quotes_a_label_as_text(creator):
    items = [item("c", "select_one", options=GRADES), item("why", label="Why *${c}*?")]
    survey = OpenSurvey(creator, definition(*items, languages=["en", "pt"], quote_labels=True))
    link = f"/s/{survey.collector['token']}"

    assert "Why *Very good*?" in Tab(link).press(c='"very_good"').text
    assert "Why *&lt;b&gt;Poor&lt;/b&gt;*?" in Tab(link).press(c="2").response.text


def test_labels_that_quote_each_other_come_to_an_end(creator):
    def choice(name, label):
        return item(name, "select_one", options=[{"value": "x", "label": label}])

    chain = [choice(f"c{n}", f"${{c{n - 1}}}" * 20) for n in range(1, 13)]
    pages = [page("p", item("c0"), choice("own", "Mine${own}")), page("q", item("n", "note", label="${own} ${c2}"))]
    visit = Visit(publish(creator, pages[0], page("chain", *chain), pages[1], quote_labels=True))
    visit.answer(c0="a", own="x")
    while "n" not in (content := visit.content()):
        visit.answer(dict.fromkeys(content, "x"))

    assert content["n"]["display_text"] == "Mine " + "a" * 400


def test_a_transcript_is_in_the_readers_formats(creator):
    visit = answered(creator)
    visit.answer()
    text = creator.pages.get(f"/admin/visits/visit/{visit.id}/change/").text

    assert all(part in text for part in ["1,234.5", "Mar 4, 2026", "4 of 5", "0.9"])
    assert "0.8999" not in text


def test_the_keys_are_stored_and_given_back(creator):
    keys = {"languages": ["en", "pt"], "quote_labels": True, "translations": {"pt": {"title": "Cores"}}}
    survey = OpenSurvey(creator, definition(item("mine", "email", own_address=True), **keys))
    stored = data_of(creator.get(survey.path))["definition"]

    assert stored.items() >= keys.items()
    assert stored["pages"][0]["items"][0]["own_address"] is True


@pytest.mark.parametrize(
    ("question", "keys", "place"),
    [
        (item("a"), {"quote_labels": "yes"}, "definition.quote_labels"),
        (item("a", own_address=True), {}, "items[0].own_address"),
        (item("a", "email", own_address=1), {}, "items[0].own_address"),
        (item("a"), {"translations": []}, "definition.translations"),
        (item("a"), {"translations": {"pt": {"title": "Cores"}}}, "definition.translations.pt"),
        (item("a"), {"translations": {"en": {"titel": "Colours"}}}, "definition.translations.en.titel"),
        (item("a"), {"translations": {"en": {"title": 1}}}, "definition.translations.en.title"),
    ],
)
def test_a_misused_key_is_refused_at_its_place(creator, question, keys, place):
    assert place in str(body_of(try_publish(creator, page("p", question), **keys), 422))
