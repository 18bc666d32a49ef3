"""Programs keep their imports. `test_releases.py` checks each recorded name with the functions tested here."""

import subprocess
import sys

import pytest

from survey_platform.foundations import languages
from tools.release import names
from tools.servers import ROOT

pytestmark = pytest.mark.once

SAVE = "lifecycle.services.responses", "save_answers"


def test_an_earlier_path_gives_the_same_object_and_a_warning_at_the_callers_line():
    with pytest.warns(DeprecationWarning, match="languages.Tongue has moved to .*languages.LanguageChoice") as caught:
        from survey_platform.languages import Tongue

    assert (Tongue, caught[0].filename) == (languages.LanguageChoice, __file__)
    with pytest.raises(ImportError):
        from survey_platform.languages import never_there  # noqa: F401


@pytest.mark.slow
def test_every_way_of_importing_works_before_django_is_set_up():
    program = """
import survey_platform.questionnaires.xlsform.report
from survey_platform import languages
from survey_platform.languages import *
from survey_platform.api.refusals import Refusal
print(languages.base("pt-BR"), Tongue.__name__, Refusal.status)
"""
    ran = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)

    assert ran.stdout == "pt LanguageChoice 400\n", ran.stderr
    assert ("languages.base has moved" in ran.stderr, "Refusal has moved" in ran.stderr) == (True, False)


@pytest.mark.parametrize(
    ("module", "name", "parameters", "found"),
    [
        (*SAVE, ["*", "actor", "response_id", "answers", "revision="], None),
        (*SAVE, ["*", "actor", "response_id", "answers"], None),
        (*SAVE, ["*", "actor", "response_id"], "took"),
        (*SAVE, ["*", "actor", "response_id", "answers="], "took"),
        (*SAVE, ["*", "actor", "response_id", "answers", "force="], "took"),
        (*SAVE, ["actor", "response_id", "answers"], "took"),
        (SAVE[0], "never_there", None, "is gone"),
        ("lifecycle.never_there", "name", None, "is gone"),
        ("survey_platform.languages", "base", None, None),
        ("survey_platform.languages", "base", ["tag"], "is deprecated"),
    ],
)
def test_a_lost_name_or_argument_is_found(module, name, parameters, found):
    narrowings = list(names.narrowings({module: {name: parameters}}))

    assert [found in narrowing for narrowing in narrowings] == [True] * bool(found)
