import ast
import re

import pytest
from babel.messages.mofile import read_mo
from django.conf import settings
from django.utils.translation import templatize

from survey_platform.tests.site import ROOT

CATALOGUES = sorted(ROOT.glob("*/locale/*/LC_MESSAGES/django.mo"))


def marked_texts(package):
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_":
                yield ast.literal_eval(node.args[0])


def marked_in_templates(folder):
    for path in [*folder.rglob("*.html"), *folder.rglob("*.txt")]:
        for literal in re.findall(
            r"""gettext\((u?'(?:[^'\\]|\\.)*'|u?"(?:[^"\\]|\\.)*")\)""", templatize(path.read_text())
        ):
            yield ast.literal_eval(literal)


@pytest.mark.parametrize("package", ["survey_platform", "templates", *settings.CONTRACT_APPS])
def test_every_package_comes_in_four_languages(package):
    assert {path.parts[-3] for path in CATALOGUES if path.parts[-5] == package} == {"fr", "pt_BR", "zh_Hans"}


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: f"{path.parts[-5]}-{path.parts[-3]}")
def test_every_marked_text_is_translated_with_its_placeholders(path):
    with path.open("rb") as file:
        catalogue = {message.id: message.string for message in read_mo(file)}

    for text in [*marked_texts(path.parents[3]), *marked_in_templates(path.parents[3])]:
        assert sorted(re.findall(r"%\(\w+\)s", catalogue[text])) == sorted(re.findall(r"%\(\w+\)s", text))
