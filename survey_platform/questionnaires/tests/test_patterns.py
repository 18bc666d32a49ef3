import pytest

from survey_platform.questionnaires import patterns

pytestmark = pytest.mark.once


@pytest.mark.parametrize(
    ("pattern", "text", "found"),
    [
        ("b", "abc", True),
        ("^b", "a\nb", False),
        ("a$", "a\n", False),
        (r"[$]\$", "$$", True),
        (r"^\d+$", "١٢٣", False),
        (r"^\w+$", "ação", False),
        (r"^[^\W]+$", "a_1", True),
        (r"^[\w-.]+$", "a-b.c", True),
        (r"^[a-c-e]+$", "b-e", True),
        (r"\bé", " é", False),
        (r"^\s$", "\xa0", True),
        ("^.$", "\r", False),
        ("^[^]$", "\n", True),
        ("a[]", "a", False),
        ("^[[a]+$", "[a", True),
        ("^[a&&b]$", "&", True),
        ("^a{,2}$", "a{,2}", True),
        ("^a{e<=1}$", "b", False),
        (r"^(?!000)\d{3}$", "000", False),
        (r"(?<=a)b", "ab", True),
        (r"^(?<x>a)\k<x>\1$", "aaa", True),
        (r"^\p{L}+$", "ação", True),
        (r"^\u00e9\u{1F600}\/$", "é😀/", True),
        ("^[--/]$", ".", True),
        (r"^(a)?\1b$", "b", True),
        (r"\A", "b", False),
    ],
)
def test_a_pattern_means_what_it_means_in_javascript(pattern, text, found):
    assert patterns.matches(pattern, text) is found


@pytest.mark.parametrize(
    "pattern",
    ["(", "[a", "*", "\\", "(?i)a", "a++", "(*FAIL)", "(?P<a>b)", "[z-a]", "(a{999}){999}", "(" * 900, "a" * 2001],
    ids=lambda p: p[:15],
)
def test_a_broken_or_enormous_pattern_is_refused(pattern):
    with pytest.raises(patterns.BadPattern):
        patterns.compile_pattern(pattern)


def test_the_searches_of_one_submission_share_their_time():
    with patterns.TimeBudget():
        assert not any(patterns.matches("^(a|aa)+$", "a" * 80 + "!") for _ in range(10_000))
    assert patterns.matches("^(a|aa)+$", "aaa")
