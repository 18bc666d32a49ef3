"""The example configuration in a real nginx, with only its ports and paths changed."""

import gzip
import http.client
import json
import re
import shutil
import socket
import ssl
from contextlib import closing, suppress
from urllib.parse import urlencode

import pytest
import trustme

from survey_platform.tests.kit import PASSWORD, eventually
from tools import markup
from tools.servers import HOST, ROOT, Server, Site, free_port

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
pytestmark = [pytest.mark.once, pytest.mark.skipif(not NGINX, reason="nginx is not installed")]


class Nginx(Server):
    def __init__(self, folder):
        super().__init__(folder)
        self.plain_port, self.authority = free_port(), trustme.CA()
        self.url = f"https://{HOST}:{self.port}"

    def configure(self, site):
        certificate = self.authority.issue_cert(HOST)
        certificate.cert_chain_pems[0].write_to_path(self.folder / "fullchain.pem")
        certificate.private_key_pem.write_to_path(self.folder / "privkey.pem")
        text = (ROOT / "tools/deploy/nginx.conf").read_text()
        for pattern, ours in {
            r"127\.0\.0\.1:8000": f"{HOST}:{site.port}",
            r"listen \[::\].*": "",
            r"listen 80\b": f"listen {HOST}:{self.plain_port}",
            r"listen 443\b": f"listen {HOST}:{self.port}",
            r"https://surveys\.example\.org": self.url,
            r"/etc/letsencrypt/live/[^/]+|/var/log/nginx": str(self.folder),
        }.items():
            text, found = re.subn(pattern, ours, text)
            assert found, pattern
        spools = "".join(f"{kind}_temp_path {kind};" for kind in ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"])
        (self.folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}} http {{ {spools}\n{text} }}"
        )
        return self

    def launch(self):
        self._spawn([NGINX, "-p", self.folder, "-c", self.folder / "nginx.conf"])

    def is_ready(self):
        with suppress(OSError), socket.create_connection((HOST, self.port)):
            return True
        return False

    def ask(self, method, path, body=None, headers=None, *, plain=False):
        context = ssl.create_default_context()
        self.authority.configure_trust(context)
        secure = http.client.HTTPSConnection(HOST, self.port, context=context, timeout=60)
        with closing(http.client.HTTPConnection(HOST, self.plain_port) if plain else secure) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.headers, response.read()


@pytest.mark.slow
def test_a_site_behind_it(tmp_path):
    nginx = Nginx(tmp_path)
    settings = {"PUBLIC_URL": nginx.url, "TRUSTED_PROXIES": HOST, "ADMIN_PASSWORD": PASSWORD, "WEB_WORKERS": "1"}
    settings |= {"LOG_JSON": "true", "LOG_REQUESTS": "true"}
    with Site(tmp_path, [], settings) as site, nginx.configure(site):
        status, headers, _ = nginx.ask("GET", "/s/secretlink?a=1", plain=True)
        assert (status, headers["Location"]) == (308, f"{nginx.url}/s/secretlink?a=1")

        status, headers, page = nginx.ask("GET", "/admin/login/", headers={"Accept-Encoding": "gzip"})
        assert (status, headers["Strict-Transport-Security"]) == (200, "max-age=31536000")
        token = markup.input_value(page, "csrfmiddlewaretoken")
        form = urlencode({"csrfmiddlewaretoken": token, "username": "admin@localhost", "password": PASSWORD})
        sent = {"Cookie": headers["Set-Cookie"].partition(";")[0], "Origin": nginx.url}
        status, headers, _ = nginx.ask(
            "POST", "/admin/login/", form, {**sent, "Content-Type": "application/x-www-form-urlencoded"}
        )
        assert status == 302
        assert any(re.match(r"sessionid=.*; Secure", cookie) for cookie in headers.get_all("Set-Cookie"))

        _, _, styles = nginx.ask("GET", "/static/survey_platform/site.css", headers={"Accept-Encoding": "gzip"})
        assert gzip.decompress(styles) == (ROOT / "survey_platform/static/survey_platform/site.css").read_bytes()

        as_json = {"Content-Type": "application/json"}
        status, _, refusal = nginx.ask("POST", "/api/auth/login", b" " * (2**20 + 1), as_json)
        assert (status, list(json.loads(refusal))) == (413, ["error"])

        request_id = nginx.ask("GET", "/s/secretlink")[1]["X-Request-ID"]
        eventually(lambda: request_id in (tmp_path / "survey-platform.log").read_text())
        [entry] = [json.loads(line) for line in site.output.splitlines() if request_id in line]
        assert (entry["status"], entry["route"][:4]) == (404, "/s/<")

        site.stop()
        assert nginx.ask("GET", "/s/secretlink")[0] == 502

    assert [log.name for log in tmp_path.glob("*.log") if "secretlink" in log.read_text()] == []
