import pytest
from django.db import OperationalError, connection

from survey_platform.logs.formats import TextFormatter
from survey_platform.tests.kit import body_of

NOTHING = "There is nothing at this address."
LOGIN = "/api/auth/login"


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("/api/modules/nothing", {"ok": False, "code": "NOT_FOUND", "message": NOTHING}),
        ("/api/modules/surveys/", {"ok": False, "code": "NOT_FOUND", "message": NOTHING}),
        ("/api/v1/visits/1/nothing", {"errors": [{"reason": "not_found", "message": NOTHING}]}),
        ("/api/v1/interviews/a/b", {"errors": [{"reason": "not_found", "message": NOTHING}]}),
        ("/api/v1/nothing", {"error": NOTHING}),
        ("/escuta-cidada-api/x", {"message": NOTHING, "error": {"code": "NOT_FOUND", "message": NOTHING}}),
        ("/api/nothing", {"error": {"code": "NOT_FOUND", "message": NOTHING}}),
    ],
)
def test_an_unknown_path_is_refused_in_its_contracts_shape(guest, path, expected):
    assert body_of(guest.post(path, headers={"Accept-Language": "en"}), 404) == expected


def test_an_unknown_page_is_a_page(guest):
    response = guest.get("/nothing")
    assert (response.status_code, "Page not found" in response.text) == (404, True)


def test_a_wrong_method_is_said_before_a_missing_token(guest):
    response = guest.delete("/api/auth/me")

    assert body_of(response, 405)["error"]["message"] == "This route takes GET, HEAD, not DELETE."
    assert response["Allow"] == "GET, HEAD"


def test_a_missing_token_is_401_with_a_challenge(guest):
    response = guest.get("/api/modules/surveys")

    assert body_of(response, 401)["code"] == "UNAUTHENTICATED"
    assert response["WWW-Authenticate"] == "Bearer"


def test_a_form_body_is_415(guest):
    response = guest.post(LOGIN, b"email=a", content_type="application/x-www-form-urlencoded")
    assert body_of(response, 415)["error"]["code"] == "UNSUPPORTED_MEDIA_TYPE"


def test_any_accept_header_gets_json(user):
    assert body_of(user.get("/api/auth/me", headers={"Accept": "text/html"}))["id"] == user.user.pk


def test_a_body_may_fill_the_limit_but_not_pass_it(guest):
    assert guest.post(LOGIN, b"{}".ljust(2**20)).status_code == 400
    assert body_of(guest.post(LOGIN, b"{}".ljust(2**20 + 1)), 413)["error"] == {
        "code": "PAYLOAD_TOO_LARGE",
        "message": "The body is larger than the limit of 1 MiB (1048576 bytes).",
    }


@pytest.mark.parametrize(
    ("levels", "code"), [(32, "VALIDATION_ERROR"), (33, "MALFORMED_JSON"), (10**5, "MALFORMED_JSON")]
)
def test_nesting_stops_at_32_levels(guest, levels, code):
    body = b'{"a":' * levels + b"1" + b"}" * levels
    assert body_of(guest.post(LOGIN, body), 400)["error"]["code"] == code


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b'{"a":\n}', "Not valid JSON at line 2, column 1: Expecting value."),
        (b'{"a": "\xff"}', "Not valid JSON: byte 7 is not UTF-8."),
        (b"[]", "body: Must be an object."),
        (b'{"a": [0, NaN]}', "a[1]: Must be a finite number of ordinary size."),
        (b'{"a": {"b": 1e400}}', "a.b: Must be a finite number of ordinary size."),
        (b'{"a": "\\u0000"}', "a: Must not contain a NUL character or half of a surrogate pair."),
        (b'{"\\ud800": 1}', "body: Must not contain a NUL character or half of a surrogate pair."),
    ],
)
def test_unusable_json_is_refused_with_its_place(guest, body, message):
    assert body_of(guest.post(LOGIN, body), 400)["error"]["message"] == message


def test_a_byte_order_mark_is_no_fault(guest):
    assert guest.post(LOGIN, b'\xef\xbb\xbf{"email": "a@example.org", "password": "b"}').status_code == 401


def test_nul_in_an_address_reaches_no_database(guest):
    assert body_of(guest.get("/api/modules/collectors/token/a%00b"), 404)["code"] == "COLLECTOR_NOT_FOUND"
    assert body_of(guest.get("/api/modules/surveys?status=%00"), 400)["code"] == "VALIDATION_ERROR"


@pytest.mark.parametrize(
    ("error", "status", "code"), [(RuntimeError, 500, "INTERNAL_ERROR"), (OperationalError, 503, "SERVICE_UNAVAILABLE")]
)
def test_a_crash_has_the_contracts_shape_and_is_logged_without_the_id(guest, caplog, error, status, code):
    def fail(*arguments):
        raise error("inner detail")

    with connection.execute_wrapper(fail):
        response = guest.put("/api/modules/responses/1234567890123456/save", {"answers": []})

    assert body_of(response, status)["code"] == code
    assert "inner detail" not in response.text
    logged = TextFormatter().format(caplog.records[-1])
    assert "/api/modules/responses/<id:response_id>/save" in logged
    assert error.__name__ in logged
    assert "1234567890123456" not in logged


def test_any_origin_may_call_the_api_and_none_the_admin(guest):
    headers = {"Origin": "https://app.example.org", "Access-Control-Request-Method": "POST"}
    preflight = guest.send("OPTIONS", "/api/modules/responses/start", headers=headers)

    assert preflight["Access-Control-Allow-Origin"] == "*"
    assert "idempotency-key" in preflight["Access-Control-Allow-Headers"]
    assert "Access-Control-Allow-Origin" not in guest.get("/admin/login/", headers=headers)
