import json
import os
import re
import signal
import socket
import stat
import subprocess

import pytest

from survey_platform.tests.kit import PASSWORD, eventually
from survey_platform.tests.site import manage

pytestmark = pytest.mark.slow


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


def test_a_first_start_makes_everything_and_a_second_repeats_nothing(start_site):
    site = start_site("--demo", data=None)
    credentials = {"email": "admin@localhost", "password": site.printed(r"Password: (\S+)")}
    assert site.json("POST", "/api/auth/login", credentials)["user"]["roles"] == ["SUPER_ADMIN"]
    assert stat.S_IMODE((site.folder / "data").stat().st_mode) == 0o700
    token, children = site.token("creator"), site.children()

    site.process.send_signal(signal.SIGINT)
    assert site.process.wait(60) == 0
    assert len(children) == 3
    assert not any(map(is_running, children))
    assert "Traceback" not in site.output

    again = start_site("--demo")
    assert "Password:" not in again.output
    surveys = again.json("GET", "/api/modules/surveys", token=token)["data"]
    assert [survey["title"] for survey in surveys].count("Getting to work") == 1
    assert again.manage("verify").returncode == 0
    assert again.stop() == 0


@pytest.mark.once
def test_the_printed_curl_lines_complete_a_response(start_site):
    site = start_site("--demo")
    start, complete = re.findall(r"curl .*/api/modules/responses/.*", site.output)

    def run(line):
        return json.loads(subprocess.run(f"{line} --noproxy '*'", shell=True, capture_output=True).stdout)["data"]

    assert run(complete.replace("RESPONSE_ID", str(run(start)["responseId"])))["status"] == "completed"


@pytest.mark.once
def test_children_that_die_come_back_and_none_outlives_a_killed_supervisor(start_site):
    site = start_site()
    first = site.children()
    for pid in first:
        os.kill(pid, signal.SIGKILL)

    eventually(lambda: len(site.children().keys() - first.keys()) == 3 and site.answers())
    assert site.output.count("starting it again") == 3

    second = site.children()
    site.process.kill()
    eventually(lambda: not any(map(is_running, second)) and not site.answers())


def test_the_worker_runs_a_sweep_that_reaches_it_through_the_broker(start_site):
    site = start_site("--demo")
    token = site.token("creator")
    script = """
from datetime import timedelta
from django.utils import timezone
from lifecycle import models, tasks
models.SurveyResponse.objects.update(last_activity_at=timezone.now() - timedelta(days=2))
tasks.abandon_stale_responses.delay()
"""

    def started():
        return site.json("GET", "/api/modules/surveys/1/responses?status=started", token=token)["data"]

    assert started()
    assert site.manage("shell", "-c", script).returncode == 0
    eventually(lambda: not started())


@pytest.mark.once
def test_a_chunked_body_is_read_and_bounded_and_an_odd_content_type_does_no_harm(start_site):
    site = start_site(MAX_JSON_BYTES="1000")
    body = json.dumps({"email": "new@example.org", "password": PASSWORD}).encode()

    assert site.request("POST", "/api/auth/register", iter([body[:9], body[9:]]))[0] == 201
    assert site.request("POST", "/api/auth/register", iter([b" " * 1000, body]))[0] == 413
    assert (
        site.request("POST", "/api/auth/login", body, headers={"Content-Type": "application/json; a*=b''%41"})[0] == 200
    )


@pytest.mark.once
def test_a_taken_port_is_said_plainly(tmp_path):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as taken:
        port = taken.getsockname()[1]
        result = manage(tmp_path, "serve", "--port", str(port))

    assert result.returncode == 1
    assert result.stderr == (
        f"CommandError: Port {port} on 127.0.0.1 is already in use. Stop what uses it, or choose another with --port.\n"
    )


@pytest.mark.once
@pytest.mark.parametrize(
    ("name", "value"),
    [("DEBUG", "maybe"), ("MAX_ITEMS", "-1"), ("TRUSTED_PROXIES", "10.0.0.1,proxy"), ("PUBLIC_URL", "example.org")],
)
def test_a_bad_setting_names_itself(tmp_path, name, value):
    result = manage(tmp_path, "check", **{name: value})

    assert result.returncode == 1
    assert result.stderr.startswith(f"Bad setting: {name}: ")


@pytest.mark.once
def test_createuser_reads_standard_input_and_sets_up_an_empty_database(tmp_path):
    made = manage(tmp_path, "createuser", "Ada@Example.org", "--role", "CREATOR", stdin=f"{PASSWORD}\n")
    again = manage(tmp_path, "createuser", "ada@example.org", stdin=f"{PASSWORD}\n")

    assert made.stdout == "Made ada@example.org with CREATOR.\n"
    assert (again.returncode, again.stderr) == (
        1,
        "CommandError: An account with this e-mail address already exists.\n",
    )
