"""Each limit at its default, just under and far over, on a served site whose web process has capped memory and time."""

import http.client
import json
import resource
import select
import socket
import sys
import time
import zipfile
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import BytesIO
from itertools import chain, count, repeat

import pytest

from survey_platform.tables.tests.kit import workbook
from survey_platform.tests.kit import PASSWORD
from survey_platform.tests.site import Site
from tools.servers import process_tree

pytestmark = [
    pytest.mark.once,
    pytest.mark.xdist_group("limits"),
    pytest.mark.skipif(sys.platform != "linux", reason="It caps another process through prlimit"),
]

MIB = 2**20
MEMORY_CAP = 768 * MIB
# Of the processor and not the clock, so a busy machine does not count.
SECONDS_CAP = 90
FAR_OVER = 1024 * MIB
SURVEYS, FORMS = "/api/modules/surveys", "/escuta-cidada-api"
SHEET = "xl/worksheets/sheet1.xml"
REPLY = {"representativeName": "Ash", "representativeLevel": "MUNICIPAL", "responseType": "EMAIL", "responseText": "Y"}

chunked_or_not = pytest.mark.parametrize("is_chunked", [False, True], ids=["with a length", "chunked"])


class CappedSite:
    def __init__(self, site):
        self.site, self.addresses = site, count(1)
        [self.server] = [pid for pid, command in site.children().items() if "granian" in command]
        self.processes = set(process_tree(self.server))
        for pid in self.processes:
            resource.prlimit(pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
            resource.prlimit(pid, resource.RLIMIT_CPU, (SECONDS_CAP, SECONDS_CAP))
        self.token = site.json("POST", "/api/auth/login", {"email": "admin@example.org", "password": PASSWORD})[
            "accessToken"
        ]

    def ask(self, method, path, body=None):
        return self.site.request(method, path, body, token=self.token)

    def make(self, path, body=None):
        made = self.site.json("POST", path, body, token=self.token)
        return made.get("data", made)

    def new_guest(self):
        """Posts from an address of its own, as far as the site can tell."""
        headers = {"X-Forwarded-For": f"192.0.2.{next(self.addresses)}"}
        return lambda path, body: self.site.request("POST", path, body, headers=headers)

    def stream(self, path, parts, *, length, content_type="application/json"):
        """The status, the text, and how much had been sent when the site answered. Chunked, without a `length`."""
        framing = "Transfer-Encoding: chunked" if length is None else f"Content-Length: {length}"
        head = (
            f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {self.token}\r\n"
            f"Content-Type: {content_type}\r\n{framing}\r\n\r\n"
        )
        if length is None:
            parts = (b"%x\r\n%b\r\n" % (len(part), part) for part in chain(parts, [b""]))
        sent = 0
        with socket.create_connection(("127.0.0.1", self.site.port), timeout=120) as line:
            line.sendall(head.encode())
            with suppress(ConnectionError):
                for part in parts:
                    view = memoryview(part)
                    while view and not select.select([line], [line], [], 120)[0]:
                        taken = line.send(view[: 2**16])
                        view, sent = view[taken:], sent + taken
                    if view:
                        break
            with http.client.HTTPResponse(line) as response:
                response.begin()
                return response.status, response.read().decode(), sent

    def padded(self, path, body, size, is_chunked):
        """Posts `body`, with spaces after it up to `size` bytes."""
        start = json.dumps(body).encode().ljust(min(size, MIB))
        whole, rest = divmod(size - len(start), MIB)
        parts = filter(None, chain([start], repeat(b" " * MIB, whole), [b" " * rest]))
        return self.stream(path, parts, length=None if is_chunked else size)

    def upload(self, parts, size, is_chunked=False):
        project = self.make(f"{FORMS}/projeto/create", {"name": f"Project {next(self.addresses)}"})["id"]
        first = {"schema": [{"name": "age", "type": "number"}]}
        form = self.make(f"{FORMS}/form/create", {"name": "Ages", "projetoId": project, "initialVersion": first})
        start = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="table"\r\n\r\n'
        end = b"\r\n--edge--\r\n"
        return self.stream(
            f"{FORMS}/form-response/import?formVersionId={form['versions'][0]['id']}",
            chain([start], parts, [end]),
            length=None if is_chunked else len(start) + size + len(end),
            content_type="multipart/form-data; boundary=edge",
        )


@pytest.fixture(scope="module")
def _served(tmp_path_factory, demo_data):
    environment = {"ADMIN_EMAIL": "admin@example.org", "ADMIN_PASSWORD": PASSWORD, "TRUSTED_PROXIES": "127.0.0.1"}
    site = Site(tmp_path_factory.mktemp("limits"), [], environment, demo_data)
    try:
        yield CappedSite(site.wait_until_ready())
    finally:
        site.close()


@pytest.fixture
def site(_served):
    yield _served
    assert _served.processes <= set(process_tree(_served.server)), "A web process met its cap"
    assert "MemoryError" not in _served.site.output


def _definition(*items):
    return {"title": "T", "definition": {"pages": [{"name": "page", "items": list(items)}]}}


def _texts(number):
    return _definition(*({"name": f"q{each}", "type": "text"} for each in range(number)))


def _collector(site):
    survey = site.make(SURVEYS, _definition({"id": 1, "name": "remark", "type": "long_text"}))["id"]
    site.make(f"{SURVEYS}/{survey}/publish")
    return {"surveyId": survey, "collectorToken": site.make(f"{SURVEYS}/{survey}/collectors", {"name": "L"})["token"]}


def _wall(site):
    slug = site.make("/api/campaigns", {"title": f"Wall {next(site.addresses)}", "status": "ACTIVE"})["slug"]
    return f"/api/campaigns/{slug}/responses"


def assert_refused(answer, status, naming):
    assert (answer[0], naming in answer[1].replace(",", "")) == (status, True), answer[1][:500]
    assert len(answer[1]) < 10_000


@chunked_or_not
@pytest.mark.parametrize(
    ("path", "body", "limit"), [("/api/campaigns", {"title": "Air"}, MIB), (SURVEYS, _texts(1), 5 * MIB)]
)
def test_the_size_of_a_json_body(site, path, body, limit, is_chunked):
    assert site.padded(path, body, limit, is_chunked)[0] == 201
    assert_refused(site.padded(path, body, limit + 1, is_chunked), 413, f"{limit // MIB} MiB")
    assert_refused(answer := site.padded(path, body, FAR_OVER, is_chunked), 413, f"{limit // MIB} MiB")
    assert answer[2] < FAR_OVER / 4


@chunked_or_not
@pytest.mark.parametrize("content_type", ["application/x-www-form-urlencoded", "multipart/form-data; boundary=edge"])
def test_a_page_does_not_take_in_a_huge_form(site, content_type, is_chunked):
    parts, length = repeat(b"a" * MIB, FAR_OVER // MIB), None if is_chunked else FAR_OVER
    token = _collector(site)["collectorToken"]

    status, _, sent = site.stream(f"/s/{token}", parts, length=length, content_type=content_type)

    assert (status, sent < FAR_OVER / 4) == (413, True)


def test_the_nesting_of_json(site):
    def nested(levels):
        return site.ask("POST", "/api/campaigns", b'{"title": "Deep", "x": %b%b}' % (b"[" * levels, b"]" * levels))

    assert nested(31)[0] == 201
    assert_refused(nested(32), 400, "32 levels")
    assert_refused(nested(500_000), 400, "32 levels")


def _workbook(*, stored=0, unpacks_to=0, claims=None):
    """One row. Its sheet is filled with comments to unpack to a size, or a picture brings the file to one."""
    source, file = zipfile.ZipFile(BytesIO(workbook(Ages=[["age"], [7]]))), BytesIO()
    start, mark, end = source.read(SHEET).partition(b"<sheetData>")
    comment = b"<!--".ljust(MIB - 3) + b"-->"
    pieces = [start + mark, *[comment] * (unpacks_to // MIB), end]

    def deflated(piece, flush=zlib.Z_FULL_FLUSH):
        packer = zlib.compressobj(wbits=-15)
        return packer.compress(piece) + packer.flush(flush)

    with zipfile.ZipFile(file, "w") as archive:
        for name in set(source.namelist()) - {SHEET}:
            archive.writestr(name, source.read(name))
        archive.writestr("xl/media/image1.png", bytes(stored))
        # The comment is packed once and repeated, and the entry is then told what it holds.
        packed = deflated(pieces[0]) + deflated(comment) * (len(pieces) - 2) + deflated(end, zlib.Z_FINISH)
        archive.writestr(SHEET, packed)
        entry = archive.getinfo(SHEET)
        entry.CRC = 0
        for piece in pieces:
            entry.CRC = zlib.crc32(piece, entry.CRC)
        entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, claims or sum(map(len, pieces))
        file.seek(entry.header_offset)
        file.write(entry.FileHeader(zip64=False))
    return file.getvalue()


@chunked_or_not
def test_the_size_of_an_upload(site, is_chunked):
    file = _workbook(stored=50 * MIB - len(_workbook()))
    huge = repeat(b"1" * MIB, FAR_OVER // MIB)

    assert site.upload([file], 50 * MIB, is_chunked)[:2] == (201, '{"data":{"created":1}}')
    assert_refused(site.upload([file, b" "], 50 * MIB + 1, is_chunked), 413, "50 MiB")
    assert_refused(answer := site.upload(huge, FAR_OVER, is_chunked), 413, "50 MiB")
    assert answer[2] < FAR_OVER / 4


def test_what_a_workbook_unpacks_to(site):
    def upload(**size):
        return site.upload([file := _workbook(**size)], len(file))

    assert upload(unpacks_to=499 * MIB)[:2] == (201, '{"data":{"created":1}}')
    assert_refused(upload(unpacks_to=2000 * MIB), 400, str(500 * MIB))
    assert_refused(upload(unpacks_to=2000 * MIB, claims=1000), 400, "danificada")


def test_items_in_a_questionnaire(site):
    assert site.ask("POST", SURVEYS, _texts(2000))[0] == 201
    assert_refused(site.ask("POST", SURVEYS, _texts(2001)), 400, "2000")
    assert_refused(site.ask("POST", SURVEYS, _texts(100_000)), 400, "2000")


def test_options_in_an_item(site):
    def choice(number):
        options = [{"value": each} for each in range(number)]
        return site.ask("POST", SURVEYS, _definition({"name": "q", "type": "select_one", "options": options}))

    assert choice(5000)[0] == 201
    assert_refused(choice(5001), 400, "5000")
    assert_refused(choice(250_000), 400, "5000")


def test_the_length_of_an_answer_and_of_a_reply(site):
    link, wall, post = _collector(site), _wall(site), site.new_guest()

    def answer(length):
        response = site.make("/api/modules/responses/start", link)["responseId"]
        answers = [{"question_id": 1, "answer_text": "é" * length}]
        return site.ask("POST", f"/api/modules/responses/{response}/complete", {"answers": answers})

    def reply(length):
        return post(wall, REPLY | {"responseText": "é" * length})

    assert (answer(20_000)[0], reply(20_000)[0]) == (200, 201)
    for length in (20_001, 170_000):
        assert_refused(answer(length), 400, "20000")
        assert_refused(reply(length), 400, "20000")


@pytest.mark.parametrize(
    ("path", "status"),
    [
        (f"{SURVEYS}?limit=", 400),
        ("/api/responses?limit=", 400),
        ("/api/v1/fills/me?page_size=", 422),
        ("/api/v1/visits?limit=", 422),
        (f"{FORMS}/form-response/list?limit=", 400),
    ],
)
def test_the_size_of_a_page(site, path, status):
    assert site.ask("GET", f"{path}100")[0] == 200
    assert_refused(site.ask("GET", f"{path}101"), status, "100")
    assert_refused(site.ask("GET", f"{path}{'9' * 30}"), status, "100")


def _assert_rate(site, path, bodies, *, status, limit, seconds):
    post, started = site.new_guest(), time.monotonic()
    with ThreadPoolExecutor(4) as pool:
        under = list(pool.map(lambda body: post(path, body)[0], bodies[:limit]))
        over = list(pool.map(lambda body: post(path, body), bodies[limit:]))
    # On a machine so slow that the window has passed, more may rightly get in.
    is_one_window = time.monotonic() - started < seconds

    assert Counter(under) == {status: limit}
    for answer in over:
        if is_one_window or answer[0] != status:
            assert_refused(answer, 429, f"limit is {limit} ")
    assert site.new_guest()(path, bodies[-1])[0] == status


def test_wall_submissions_from_one_address(site):
    _assert_rate(site, _wall(site), [REPLY] * 60, status=201, limit=10, seconds=60)


def test_anonymous_creations_from_one_address(site):
    _assert_rate(site, "/api/modules/responses/start", [_collector(site)] * 900, status=201, limit=600, seconds=60)


def test_registrations_from_one_address(site):
    people = [{"email": f"person{each}@example.org", "password": PASSWORD} for each in range(150)]
    _assert_rate(site, "/api/auth/register", people, status=201, limit=60, seconds=3600)


def test_failed_sign_ins_for_one_address_and_account(site):
    guesses = [{"email": "admin@example.org", "password": "not-the-password"}] * 60
    _assert_rate(site, "/api/auth/login", guesses, status=401, limit=10, seconds=900)
