import django
import pytest

from tools.bench.comparison.checkouts import find_commit, missing_requirements
from tools.bench.comparison.turns import judge

pytestmark = pytest.mark.once


@pytest.mark.parametrize(
    ("slowdowns", "expected"),
    [
        ([0.9, 1.0, 1.1], "no"),
        ([1.0, 1.05, 1.4], "no (over in 1 of 3 rounds)"),
        ([0.8, 1.11, 1.2], "**yes** (over in 2 of 3 rounds)"),
        ([1.2], "**yes**"),
    ],
)
def test_the_median_decides_and_rounds_that_disagree_are_counted(slowdowns, expected):
    assert judge(slowdowns) == expected


def test_a_commit_needs_its_own_environment_only_for_pins_that_are_not_met(tmp_path):
    (tmp_path / "more.txt").write_text("pytest==1.0  # an older one\nnot-installed==1\n")
    pins = f"# A comment\nDjango=={django.__version__}\nelsewhere==1 ; sys_platform == 'other'\n-r more.txt\n"
    (tmp_path / "requirements.txt").write_text(pins)

    assert missing_requirements(tmp_path / "requirements.txt") == ["pytest==1.0", "not-installed==1"]


@pytest.mark.parametrize("revision", ["no-such-branch", "", "--help"])
def test_what_is_not_a_revision_names_no_commit(revision):
    assert find_commit(revision) is None
