from functools import cache

import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from django.conf import settings

from survey_platform.tests.marked_texts import faults_in_catalogue, marked_texts
from survey_platform.tests.site import ROOT

pytestmark = pytest.mark.once

CATALOGUES = sorted(ROOT.glob("*/locale/*/LC_MESSAGES/django.mo"))
marked_in_package = cache(marked_texts)


@pytest.mark.parametrize("package", ["survey_platform", "templates", *settings.CONTRACT_APPS])
def test_every_package_comes_in_four_languages(package):
    assert {path.parts[-3] for path in CATALOGUES if path.parts[-5] == package} == {"fr", "pt_BR", "zh_Hans"}


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: f"{path.parts[-5]}-{path.parts[-3]}")
def test_every_marked_text_is_translated_with_its_placeholders(path):
    marked = marked_in_package(path.parents[3])

    assert marked
    assert list(faults_in_catalogue(path, marked)) == [], "Run tools/translate, and translate these"


@pytest.mark.parametrize(
    ("suffix", "source", "context", "has_plural"),
    [
        ("py", '_("%(n)s cats")', None, False),
        ("py", 'gettext("%(n)s cats")', None, False),
        ("py", 'gettext_lazy("%(n)s " "cats")', None, False),
        ("py", 'gettext_noop("%(n)s cats")', None, False),
        ("py", 'translation.gettext_lazy("%(n)s cats")', None, False),
        ("py", 'from django.utils.translation import gettext_lazy as lazy; lazy("%(n)s cats")', None, False),
        ("py", 'pgettext_lazy("pets", "%(n)s cats")', "pets", False),
        ("py", 'ngettext("%(n)s cat", "%(n)s cats", n)', None, True),
        ("py", 'npgettext_lazy("pets", "%(n)s cat", "%(n)s cats", "n")', "pets", True),
        ("txt", "{% blocktranslate %}{{ n }} cats{% endblocktranslate %}", None, False),
        ("html", '{% blocktranslate context "pets" %}{{ n }} cats{% endblocktranslate %}', "pets", False),
        (
            "html",
            "{% blocktranslate count n=n %}{{ n }} cat{% plural %}{{ n }} cats{% endblocktranslate %}",
            None,
            True,
        ),
        ("html", '{% include "row.html" with label=_("%(n)s cats") %}', None, False),
    ],
)
def test_the_check_fails_for_each_way_of_marking_a_text(tmp_path, suffix, source, context, has_plural):
    (tmp_path / f"marked.{suffix}").write_text(source)

    def faults_with(translation):
        catalogue, path = Catalog("de", fuzzy=False), tmp_path / "django.mo"
        if translation and has_plural:
            catalogue.add(("%(n)s cat", "%(n)s cats"), ("%(n)s Katze", translation), context=context)
        elif translation:
            catalogue.add("%(n)s cats", translation, context=context)
        with path.open("wb") as file:
            write_mo(file, catalogue)
        return list(faults_in_catalogue(path, marked_texts(tmp_path)))

    assert faults_with(None) == ["not translated: %(n)s cats"]
    assert faults_with("%(Zahl)s Katzen") == ["other placeholders: %(n)s cats"]
    assert faults_with("%(n)s Katzen") == []


def test_the_translate_tag_is_found_with_and_without_a_context(tmp_path):
    (tmp_path / "page.html").write_text("""{% translate "It's" %} {% translate 'May' context "month" %}""")

    assert marked_texts(tmp_path) == [("gettext", ("It's",)), ("pgettext", ("month", "May"))]
