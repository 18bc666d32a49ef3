import ast
import gettext
import re

import pytest

from survey_platform.tests.site import ROOT

CATALOGUES = sorted(ROOT.glob("*/locale/*/LC_MESSAGES/django.mo"))


def marked_texts(package):
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_":
                yield ast.literal_eval(node.args[0])


def test_the_shared_texts_come_in_four_languages():
    assert {path.parts[-3] for path in CATALOGUES if path.parts[-5] == "survey_platform"} == {"fr", "pt_BR", "zh_Hans"}


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: f"{path.parts[-5]}-{path.parts[-3]}")
def test_every_marked_text_is_translated_with_its_placeholders(path):
    with path.open("rb") as file:
        catalogue = gettext.GNUTranslations(file)._catalog

    for text in marked_texts(path.parents[3]):
        assert sorted(re.findall(r"%\(\w+\)s", catalogue[text])) == sorted(re.findall(r"%\(\w+\)s", text))
