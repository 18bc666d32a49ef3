from survey_platform.tests.kit import body_of

API = "/api/v1"
LISTING = {"title": "Sleep", "link": "https://forms.example.org/sleep", "reward_points": 30}


def error_of(response):
    return response.status_code, response.json().get("error")


def publish(publisher, **keys):
    return body_of(publisher.post(f"{API}/surveys", LISTING | keys))["id"]


def try_fill(filler, listing, body=None, **options):
    return filler.post(f"{API}/surveys/{listing}/fills", body, **options)


def fill(filler, listing, seconds=None):
    return body_of(try_fill(filler, listing, {"duration_seconds": seconds}))["id"]


def review(reviewer, fill_id, status="approved", **keys):
    return reviewer.post(f"{API}/fills/{fill_id}/review", {"status": status, **keys})


def appeal(filler, fill_id):
    return filler.post(f"{API}/fills/{fill_id}/appeal", {"reason": "I did answer."})


def balances(client):
    me = body_of(client.get(f"{API}/users/me"))
    return me["points"], me["activity_points"]


def items(client, path):
    return body_of(client.get(f"{API}/{path}"))["items"]
