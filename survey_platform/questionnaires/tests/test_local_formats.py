"""Writing and reading agree in CLDR's locales. Babel's own formatting stands for what people type."""

from datetime import date

import pytest
from babel import Locale, localedata
from babel.dates import format_date
from babel.numbers import format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from survey_platform.foundations import locales
from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import load_item
from survey_platform.questionnaires.local_formats import UNKNOWN_LANGUAGE, LocaleFormatter
from survey_platform.questionnaires.wording import BadValue

ITEMS = {kind: load_item({"name": "a", "type": kind}, "en") for kind in ["number", "date", "time", "datetime"]}
NUMBER = ITEMS["number"]
# One for each way of writing numbers or dates.
pytestmark = pytest.mark.once

VARIED = (
    "en en-US en-IN en-ZA es es-PE pt pt-PT fr fr-CH de de-CH ar ar-EG fa he hi mr bn my th zh zh-TW ja ko ru hu fi vi"
)

tags = st.sampled_from(VARIED.split()) | st.sampled_from(sorted(localedata.locale_identifiers()))
keyboards = st.builds(LocaleFormatter, tags, st.lists(tags | st.just(UNKNOWN_LANGUAGE), max_size=2).map(tuple))
thousandths = st.integers(-(10**6), 10**6).map(lambda number: number / 1000)
numbers = thousandths | st.floats(-values.LARGEST_NUMBER, values.LARGEST_NUMBER) | st.integers(-(10**15), 10**15)


def read(keyboard, item, text):
    return values.clean(item, keyboard.read(item, text))


@settings(max_examples=150)
@given(keyboards, st.lists(numbers, min_size=3, max_size=3), st.datetimes())
def test_what_a_keyboard_writes_reads_back_as_the_same_value(keyboard, some_numbers, moment):
    sent = [("date", moment.date().isoformat()), ("time", f"{moment:%H:%M:%S}"), ("datetime", moment.isoformat())]
    for kind, value in [*sent, *(("number", number) for number in some_numbers)]:
        kept = values.clean(ITEMS[kind], value)

        assert read(keyboard, ITEMS[kind], keyboard.write(ITEMS[kind], kept)) == kept


@settings(max_examples=100)
@given(st.sampled_from(VARIED.split()), tags, keyboards, thousandths | st.integers(-(10**9), 10**9))
def test_a_number_in_either_of_two_conventions_is_read_rightly_or_asked_about(tag, other, anyone, number):
    typed = format_decimal(number, locale=Locale.parse(tag, sep="-"), numbering_system="default")
    for keyboard in [LocaleFormatter(tag), LocaleFormatter(other, (tag,))]:
        found = keyboard.read(NUMBER, typed)
        readings = found.readings if isinstance(found, BadValue) else [found]

        assert number in [read(anyone, NUMBER, reading) for reading in readings]
    assert read(LocaleFormatter(tag), NUMBER, typed) == number


def test_every_month_is_read_by_its_name_and_a_shown_time_as_itself():
    for tag in VARIED.split():
        keyboard = LocaleFormatter(tag)
        for month in range(1, 13):
            day, moment = date(2026, month, 4), f"2026-{month:02}-04T{2 * month - 2:02}:05"
            for length in ["medium", "long"]:
                assert read(keyboard, ITEMS["date"], format_date(day, length, locales.find(tag))) == day.isoformat()
            assert read(keyboard, ITEMS["datetime"], keyboard.show_moment(moment)) == moment


@given(st.text(max_size=12), st.text("0123456789٣३.,٫'’ -−/:hapm年月日TZ+\u200f²", max_size=20) | st.text(max_size=20))
def test_any_tag_and_any_text_give_a_value_or_a_refusal(tag, text):
    for item in ITEMS.values():
        assert isinstance(LocaleFormatter(tag, (tag[::-1],)).read(item, text), str | BadValue)
