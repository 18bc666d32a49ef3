"""What an imported form does, seen through the visit contract."""

from datetime import UTC, datetime

import pytest

from survey_platform.questionnaires.tests.xlsforms import Importer
from visits.tests.kit import Visit

YES_NO = "list_name | name | label \n yn | yes | Yes \n yn | no | No"


@pytest.fixture
def start(creator, tmp_path):
    return lambda *sheets: Visit(Importer(creator.user, tmp_path).slug(*sheets))


def offered(visit, name):
    return {each["option_value"]: each["option_label"] for each in visit.content()[name]["options"]}


def test_nested_groups_take_the_conditions_around_them_and_a_field_list_is_one_screen(start):
    survey = """
        type          | name   | label  | relevant      | appearance
        integer       | age    | Age
        begin group   | adult  | Adults | ${age} >= 18
        begin group   | senior | Senior | ${age} >= 65
        text          | since  | Since
        end group
        begin_group   | work   | Work   |               | field-list
        text          | job    | Job
        begin_group   | pay    | Pay    | ${age} < 65
        decimal       | wage   | Wage
        end_group
        end_group
        text          | car    | Car
        text          | bike   | Bike
        end group
    """
    visit = start(survey, "", "style \n pages")

    assert visit.answer(age="30") == "work"
    assert (visit.screen()["title"], list(visit.content())) == ("Work", ["job", "pay_label", "wage"])
    assert [visit.answer(), visit.answer(), visit.back(), visit.back(), visit.back()] == [
        "adult",
        "adult_2",
        "adult",
        "work",
        "page",
    ]
    assert visit.answer(age="70") == "senior"
    assert (visit.back(), visit.answer(age="9")) == ("page", "thank_you")


def test_a_group_with_no_question_of_its_own_is_named_once_in_a_title(start):
    survey = """
        type        | name  | label
        begin group | home  | Home
        begin group | water | Water
        text        | tap   | Tap
        end group
        begin group | power | Power
        text        | stove | Stove
        end group
        begin group | rest
        text        | other | Other
        end group
        end group
    """
    visit = start(survey)
    titles = [visit.screen()["title"], visit.act("continue")["title"], visit.act("continue")["title"]]
    assert titles == ["Home › Water", "Power", "Home"]


def test_each_type_and_the_metadata_are_answered_and_kept(start, clock):
    clock.move_to(datetime(2026, 3, 1, 23, 50, tzinfo=UTC), tick=False)
    survey = """
        type                    | name  | label | parameters                | default | calculation
        start                   | began
        end                     | ended
        today                   | day
        deviceid                | phone
        hidden                  | wave  |       |                           | 2b
        dateTime                | seen  | Seen
        range                   | stars | Stars | start=0 end=5
        range                   | half  | Half  | start=1.5;end=2.5;step=.5
        range                   | fives | Fives | start=0 end=1000 step=5
        acknowledge             | read  | Read
        rank yn                 | order | Order
        select_one yn or_other  | pick  | Pick
        integer                 | twice |       |                           |         | ${stars} * 2
    """
    visit = start(survey, YES_NO)
    wrong = {"seen": "2026-03-01", "stars": 6, "fives": "12"}
    assert visit.refused(wrong) == {"seen": "not_a_datetime", "stars": "not_an_option", "fives": "constraint"}
    answers = {"stars": 4, "half": 2.5, "read": "OK", "pick": "other"}
    visit.answer({"order:1": "no", "order:2": "yes"}, seen="28 Feb 2026, 7:05 pm", fives="15", **answers)
    clock.shift(1200)
    visit.answer(pick_other="Maybe")

    assert visit.result()["answers"] == answers | {
        "began": "2026-03-01T23:50:00.000+00:00",
        "ended": "2026-03-02T00:10:00.000+00:00",
        "day": "2026-03-01",
        "wave": "2b",
        "seen": "2026-02-28T19:05",
        "fives": 15,
        "order": ["no", "yes"],
        "pick_other": "Maybe",
        "twice": 8,
    }


def test_a_name_that_recurs_in_a_list_is_offered_under_each_of_its_filters(start):
    survey = """
        type              | name  | label | choice_filter
        select_one states | state | State
        select_one towns  | town  | Town  | State = current()/../state
    """
    choices = """
        list_name | name | label   | State
        states    | n    | North
        states    | s    | South
        towns     | 1    | Norwich | n
        towns     | 2    | Norton  | n
        towns     | 1    | Sutton  | s
    """
    visit = start(survey, choices)
    visit.answer(state="n")
    assert offered(visit, "town") == {"1": "Norwich", "2": "Norton"}
    visit.back()
    visit.answer(state="s")
    assert (offered(visit, "town"), visit.refused({"town": "2"})) == ({"1": "Sutton"}, {"town": "not_an_option"})


def test_defaults_may_be_calculated_and_a_read_only_value_is_shown(start, clock):
    clock.move_to(datetime(2026, 3, 1, 9, 30, tzinfo=UTC), tick=False)
    survey = """
        type               | name  | label | default            | calculation | read_only
        date               | day   | Day   | today() + 1
        time               | hour  | Hour  | now()
        text               | site  | Site  | http://a.org/x-y
        select_multiple yn | both  | Both  | no
        integer            | n     | N     | 3
        integer            | more  | More  | ${n} + 1
        integer            | total | Total |                    | ${n} * 2    | yes
    """
    visit = start(survey, YES_NO)
    starting = {name: each["value"] for name, each in visit.content().items() if each.get("value")}
    assert starting == {"day": "2026-03-02", "hour": "09:30", "site": "http://a.org/x-y", "both:no": True, "n": "3"}
    visit.answer(n="5")
    assert (visit.content()["more"]["value"], visit.content()["total_shown"]["display_text"]) == ("6", "Total\n10")


def test_a_triggered_calculation_waits_for_its_answer_and_keeps_that_moment(start, clock):
    clock.move_to(datetime(2026, 3, 1, 9, 30, tzinfo=UTC), tick=False)
    survey = """
        type      | name  | label | trigger | calculation
        text      | a     | A
        calculate | when  |       | ${a}    | now()
        text      | b     | B
        calculate | never |       | ${b}    | concat(${a}, '!')
    """
    visit = start(survey, "", "style \n pages")
    clock.shift(60)
    visit.answer(a="x")
    clock.shift(60)
    visit.answer()
    assert visit.result()["answers"] == {"a": "x", "when": "2026-03-01T09:31:00.000+00:00"}


def test_a_calculation_looks_up_a_column_of_the_choices_sheet(start):
    survey = """
        type             | name  | label | calculation
        select_one fruit | fruit | Fruit
        calculate        | cost  |       | 2 * instance('fruit')/root/item[name = ${fruit}]/price
        calculate        | word  |       | instance("fruit")/root/item[current()/../fruit=name]/label
        calculate        | tax   |       | instance('rates')/root/item[name='low']/price
    """
    choices = "list_name | name | label | price \n fruit | f | Fig | 3 \n fruit | p | Pear | 4 \n rates | low | | 6"
    visit = start(survey, choices)
    visit.answer(fruit="p")
    assert visit.result()["answers"] == {"fruit": "p", "cost": 8, "word": "Pear", "tax": "6"}


def test_what_an_xform_leaves_unsaid_is_understood(start):
    survey = """
        type          | name | label | constraint          | calculation
        select_one yn | ok   | OK
        text          | code | Code  | string-length() < 3
        calculate     | word |       |                     | jr:choice-name(${ok}, '/data/ok')
        calculate     | size |       |                     | string-length(${instanceID})
    """
    visit = start(survey, YES_NO)
    assert visit.refused({"code": "abc"}) == {"code": "constraint"}
    visit.answer(ok="no", code="ab")
    answers = visit.result()["answers"]
    assert (answers["word"], answers["size"], answers["instanceID"][:5]) == ("No", 41, "uuid:")


def test_a_required_note_stops_contradicting_answers_but_never_everyone(start):
    survey = """
        type    | name  | label    | required | relevant
        note    | hello | Hello    | yes
        integer | age   | Age
        note    | check | Too old. | yes      | not(${age} <= 120)
    """
    visit = start(survey)
    (error,) = visit.post("continue", {"age": "130"}).json()["errors"]
    assert (error["content_name"], error["message"]) == ("age", "Too old.")
    visit.answer()
    assert list(visit.screen()["actions"]) == ["go_back", "cancel_visit"]
    assert visit.refused({}) == {"check": "blocked"}
    visit.back()
    assert visit.answer(age="30") == "thank_you"


def test_a_required_note_under_a_condition_of_its_own_constrains_no_question_outside_it(start):
    survey = """
        type        | name  | label    | required | relevant
        integer     | age   | Age
        text        | job   | Job
        begin group | work  |          |          | ${job} != ''
        note        | check | Too old. | yes      | ${age} > 90
        end group
    """
    assert start(survey).answer(age="95") == "thank_you"


def test_old_spellings_smart_quotes_and_stray_spaces_mean_the_same(start):
    survey = [
        ["My form"],
        [],
        [
            " Type",
            "Name ",
            "caption",
            "bind::relevant",
            "Required",
            "constraint",
            "constraining message",
            "bind:jr:requiredMsg",
        ],
        ["select  one from\xa0yn ", " sure ", "Sure?", None, True, None, None, "Please say."],
        [],
        ["q int", "n", "N", "selected( ${ sure } , ‘yes’ )", "No", " . > 1 ", "More than one."],
    ]
    visit = start(survey, [["list name", "value", "Label"], ["yn ", " yes", "Yes"], ["yn", 0, "No"]])

    def messages(responses):
        return [each["message"] for each in visit.post("continue", responses).json()["errors"]]

    assert (offered(visit, "sure"), messages({})) == ({"yes": "Yes", "0": "No"}, ["Please say."])
    visit.answer(sure="yes")
    assert messages({"n": "1"}) == ["More than one."]


def test_languages_are_known_by_code_or_name_and_markdown_is_plain_text(start):
    survey = """
        type          | name | label::English （EN）                | label:Français | label::Luganda | hint
        note          | hi   | **Hi**, see [us](https://a.org/a_b_) | _Salut_        |                | <b>Any</b>
        select_one yn | ok   | OK?                                  | Oui ?          | Kale?
    """
    visit = start(
        survey,
        "list_name | name | label::French (fr) | label::English \n yn | y | Oui | *Yes*",
        "default_language \n French",
    )

    def words(locale):
        hi, hint, ok = visit.content(f"?locale={locale}").values()
        return [hi["display_text"], hint["display_text"], ok["content_label"], ok["options"][0]["option_label"]]

    assert words("en") == ["Hi, see us (https://a.org/a_b_)", "Any", "OK?", "Yes"]
    assert words("de") == ["Salut", "Any", "Oui ?", "Oui"]
    assert words("luganda") == ["Salut", "Any", "Kale?", "Oui"]
