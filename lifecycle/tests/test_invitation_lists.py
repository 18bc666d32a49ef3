from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from lifecycle.models import Invitation
from survey_platform.tables.tests.kit import upload, workbook, zipped


def preview(survey, content, client=None):
    path = f"/admin/lifecycle/collector/{survey.collector['id']}/invite_from_file/"
    return (client or survey.creator).pages.post(path, {"file": upload(content)}, follow=True)


@pytest.mark.parametrize(
    "content",
    [
        "ann@example.org\nBo <BO@example.org>\n",
        "Nome;E-mail\nJoão;ann@example.org\n\nBo; bo@example.org \n".encode("cp1252"),
        "Who,Where\nAnn,ann@example.org\nBo,mailto:bo@example.org\n",
        workbook(People=[["Members"], ["Name", "Courriel"], ["Ann", "ann@example.org"], ["Bo", "bo@example.org"]]),
    ],
    ids=range(4),
)
def test_a_list_is_previewed_and_then_invited(survey, content):
    page = preview(survey, content)
    assert ("Import 2 invitations" in page.text, Invitation.objects.count()) == (True, 0)
    survey.creator.pages.post(page.request["PATH_INFO"].replace("change", "confirm"))
    assert sorted(Invitation.objects.values_list("email", flat=True)) == ["ann@example.org", "bo@example.org"]


def test_a_bad_address_stops_the_list_and_a_second_sending_invites_nobody_twice(survey, tmp_path):
    file, output = tmp_path / "list.csv", StringIO()
    arguments = [
        "import_invitations",
        file,
        "--collector",
        survey.collector["id"],
        "--owner",
        survey.creator.user.email,
    ]
    file.write_text("name,email\nAnn,ann@example.org\nBo,bo@\n")
    with pytest.raises(CommandError, match="row 3, column 'email': Is not an e-mail address"):
        call_command(*arguments)
    file.write_text("name,email\nAnn,ann@example.org\n")
    for _ in range(2):
        call_command(*arguments, stdout=output, stderr=output)
    assert output.getvalue().splitlines()[2:] == [
        "Only the addresses are used, and not 'name'.",
        "Created: 0. Already invited: 1. Unsubscribed: 0.",
    ]


def test_another_creator_invites_nobody(survey, account):
    assert preview(survey, "ann@example.org\n", account("CREATOR")).status_code == 404


def test_the_addresses_in_another_tools_export_are_invited(survey):
    rows = [
        "Respondent ID,Collector ID,Email Address,Where can we write to you?",
        ",,,Open-Ended Response",
        "1,7,,ann@example.org",
        "2,7,,",
    ]
    page = preview(survey, zipped({"CSV/Members.csv": "\n".join(rows)})).text
    for words in ["an export from SurveyMonkey", "without an address are left out: 1.", "Import 1 invitation"]:
        assert words in page


def test_a_row_of_totals_under_a_list_can_be_skipped(survey):
    page = preview(survey, "Name,Email,Seats\nAnn,ann@example.org,2\nBo,bo@example.org,1\nTotal,,3\n")
    assert "seems to sum up other rows" in page.text
    again = page.request["PATH_INFO"].replace("change", "check_again")
    assert "Import 2 invitations" in survey.creator.pages.post(again, {"summaryRows": "skip"}, follow=True).text
