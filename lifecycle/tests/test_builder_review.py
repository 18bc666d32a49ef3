"""What the builder points out before publishing, and how it lists the changes."""

import json

import pytest

from lifecycle.tests.kit import COLOUR, REMARK, OpenSurvey, definition
from lifecycle.tests.test_builder import SURVEYS, builder_of, live
from survey_platform.tests.builder import Builder
from survey_platform.tests.kit import body_of

TICKS = {**COLOUR, "type": "select_multiple"}
GRID = {**COLOUR, "type": "matrix", "rows": [{"value": "wall"}, {"value": "door"}]}
STARS = {"name": "stars", "type": "rating", "label": "Stars?"}
AGREES = {"name": "agrees", "type": "boolean", "label": "Agree?"}
TOTAL = {"name": "total", "type": "calculate", "calculation": "${stars} * 2"}
SHADES = {"name": "shade", "type": "select_one", "option_filter": "${colour}=of"}
OR_OTHER = SHADES | {"option_filter": "${colour} = of or name = 'other'"}
PINK = {"value": "pink", "attributes": {"of": "red"}}


def only_if(condition):
    return {**REMARK, "relevant": condition}


def with_page(**keys):
    return {"pages": [{"name": "first", **keys}, {"name": "second", "items": [COLOUR]}]}


def rows_of(builder):
    assert builder.save() == {}
    return [(each.title, each.what) for each in builder.pages.get(f"{builder.path}/publish/").context["changes"]]


CAUTIONED = [
    (definition(COLOUR, only_if("${colour} = 'green'")), "uses the option “green”, which “Colour?” does not have"),
    (definition(COLOUR, only_if("'green' != ${colour}")), "uses the option “green”"),
    (definition(TICKS, only_if("not(selected(${colour}, 'green'))")), "uses the option “green”"),
    (definition(GRID, only_if("${colour.wall} = -2")), "uses the option “-2”"),
    (definition({**COLOUR, "type": "ranking"}, only_if("selected-at(${colour}, 0) = 'green'")), "option “green”"),
    (definition({**COLOUR, "constraint": ". != 'green'"}), "Its check uses the option “green”"),
    (definition(COLOUR, endings=[{"name": "end", "relevant": "${colour} = 'green'"}]), "uses the option “green”"),
    (definition(COLOUR, SHADES | {"options": [{"value": "lime", "attributes": {"of": "green"}}]}), "only for “green”"),
    (definition(COLOUR, SHADES | {"options": [PINK, {"value": "tan"}]}), "never offers “tan”, which has no attribute"),
    (definition(COLOUR, OR_OTHER | {"options": [PINK, {"value": "tan"}]}), "never offers “tan”"),
    (definition(TICKS, only_if("${colour} >= 2")), "takes “Colour?” as one number"),
    (definition(TICKS, only_if("${colour} + 1 = 3")), "takes “Colour?” as one number"),
    (definition(TICKS, only_if("${colour} = 'red'")), "only when nothing else is ticked"),
    (definition(GRID, only_if("${colour} = 'red'")), "compares the whole answer"),
    (definition(AGREES, only_if("${agrees} = 'no'")), "is answered with yes or no"),
    (definition(STARS, only_if("${stars} >= 9")), "compares “Stars?” with 9, but its scale is 1 to 5"),
    (definition(only_if("${colour} = 'red'"), COLOUR), "Its condition depends on “Colour?”, which is asked later"),
    (definition(TOTAL, only_if("${total} > 4"), STARS), "depends on “Stars?”, which is asked later"),
    (definition({**REMARK, "label": "Why ${colour}?"}, COLOUR), "Its text depends on “Colour?”"),
    (with_page(items=[REMARK], relevant="${colour} = 'red'"), "Its condition depends on “Colour?”"),
    (with_page(), "This page is empty, so nobody sees it"),
    (with_page(title="Hello"), "This page is empty, so people see only its title"),
    (definition(COLOUR, endings=[{"name": "all"}, {"name": "none"}]), "Nobody sees this ending"),
    (
        definition({**COLOUR, "options": [{"value": "2", "label": "-2"}, {"value": "2_2", "label": "2"}]}),
        "The option “-2” is stored as 2, which reads as the option “2”",
    ),
]
SOUND = [
    definition(COLOUR, only_if("${colour} = 'red' or ${colour} != ''")),
    definition(TICKS, only_if("selected(${colour}, 'red') or ${colour} = 'red blue'")),
    definition(GRID, only_if("${colour.wall} = 'red'")),
    definition(STARS, only_if("${total} > 4 and 4 < ${stars}"), TOTAL),
    definition(COLOUR, SHADES | {"options": [PINK]}),
    definition(COLOUR, OR_OTHER | {"options": [PINK, {"value": "other"}]}),
    definition(COLOUR, SHADES | {"option_filter": "${colour} = of or of = ''", "options": [PINK, {"value": "tan"}]}),
    definition(TICKS, only_if("count-selected(${colour}) >= 2")),
]


def test_what_is_valid_but_cannot_be_meant_is_pointed_out_in_words(creator):
    builder = Builder.start(creator.pages, SURVEYS)
    for builder.document in SOUND:
        assert (builder.save(), builder.setup["cautions"]) == ({}, [])
        assert "Ready to publish" in builder.page("publish")
    for builder.document, words in CAUTIONED:
        assert builder.save() == {}
        (caution,) = builder.setup["cautions"]
        page = builder.page("publish")
        assert (words in caution["message"], words in page, "Ready to publish" in page) == (True, True, False), words
    assert "Published." in builder.publish().text


def test_rewording_published_options_into_each_others_values_is_pointed_out_once(creator):
    builder = builder_of(OpenSurvey(creator, definition({**COLOUR, "options": [{"value": n} for n in (1, 2, 3)]})))
    for option in builder.items[0]["options"]:
        option["label"] = str(option["value"] - 1)
    assert builder.save() == {}
    assert "The option “0” is stored as 1, which reads as the option “1”" in builder.page("publish")
    builder.publish()
    assert Builder(builder.pages, builder.path).setup["cautions"] == []


def test_the_publish_page_speaks_of_questions_in_the_builders_words(creator):
    builder = Builder.start(creator.pages, SURVEYS)
    builder.document = definition(TICKS, only_if("not(selected(${colour}, 'red')) and string(${colour}) != ''"))
    builder.save()
    assert "“Colour?” does not include “Red” and “Colour?” is answered" in builder.page("publish")
    del builder.items[0]
    builder.save()
    assert "Remark?</bdi></strong><br>Its condition has a problem. Column" in builder.page("publish")


def test_a_new_scale_for_a_live_rating_is_warned_of(creator):
    builder = builder_of(OpenSurvey(creator, definition(STARS)))
    builder.items[0]["max"] = 10
    assert rows_of(builder) == [("Stars?", "Its scale is now 1 to 10; before, 1 to 5.")]
    page = builder.page("publish")
    assert ("Its scale changes from 1–5 to 1–10" in page, "Give it a new name" in page) == (True, True)

    builder.items[0] = {**STARS, "name": "stars_2", "max": 10}
    assert (builder.save(), builder.setup["cautions"]) == ({}, [])


def test_what_affects_results_is_listed_first_and_a_new_language_is_one_row(creator):
    builder = builder_of(OpenSurvey(creator, definition(COLOUR, STARS, REMARK)))
    colour, stars, _remark = builder.items
    for holder in [colour, stars, *colour["options"]]:
        holder["label"] = {"en": holder["label"], "pt": "Outro"}
    builder.items.pop()
    builder.document |= {"languages": ["en", "pt"], "translations": {"pt": {"title": "Cores"}}}
    colour["required"] = True
    assert rows_of(builder) == [
        ("Remark?", "It is no longer shown."),
        ("Colour?", "It is now required."),
        ("Languages", "Now en, pt; before, en."),
        ("Title", "Its translation changed: pt."),
    ]

    builder.publish()
    builder = Builder(builder.pages, builder.path)
    builder.items[1]["label"]["pt"] = "Estrelas?"
    assert rows_of(builder) == [("Stars?", "Its translations changed.")]


def test_the_switches_are_listed_without_seeming_to_reword_anything(creator):
    survey = OpenSurvey(creator, definition({"name": "mail", "type": "email", "label": "**Your** address"}))
    builder = builder_of(survey)
    assert builder.document.keys() == {"pages"}
    builder.document |= {"markdown": True, "quote_labels": True}
    builder.items[0]["own_address"] = True
    assert rows_of(builder) == [
        ("Your address", "It is now taken as the respondent's own address."),
        ("Formatting", "Marks such as **bold** format the text."),
        ("Quoted answers", "An answer that a text quotes is shown as the respondent would write it."),
    ]
    builder.publish()
    assert (live(survey)["markdown"], live(survey)["quote_labels"]) == (True, True)


@pytest.mark.parametrize("models", [SURVEYS, "/admin/visits/interview"])
def test_only_a_new_questionnaire_begins_with_the_switches_on(creator, models):
    def switches(builder):
        return builder.document.get("markdown"), builder.document.get("quote_labels")

    blank, starter = (Builder.start(creator.pages, models, start=each) for each in ["nothing", "event_registration"])
    pasted = Builder.start(creator.pages, models, start="json", pasted=json.dumps(definition(REMARK)))
    copy = Builder.start(creator.pages, models, start="copy", original=pasted.path.split("/")[-1])
    assert [switches(each) for each in (blank, starter, pasted, copy)] == [(True, True)] * 2 + [(None, None)] * 2
    assert (starter.items[1]["own_address"], starter.setup["cautions"]) == (True, [])


@pytest.mark.parametrize("suggested", [{}, [1], [["key"]], [["key", "name", "options", None]]])
def test_suggestions_of_another_shape_are_refused(survey, suggested):
    assert "suggested" in body_of(builder_of(survey).try_save(suggested=suggested), 400)["message"]
