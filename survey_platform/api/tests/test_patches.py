"""A client that is generated from the schema sends each default that the schema names."""

from lifecycle.tests.kit import API, OpenSurvey, data_of
from survey_platform.tests.kit import body_of


def defaults_of_each_body(client, method):
    schema = body_of(client.get("/api/schema", headers={"Accept": "application/json"}))
    defaults = {}
    for path, operations in schema["paths"].items():
        content = operations.get(method, {}).get("requestBody", {}).get("content", {})
        if reference := content.get("application/json", {}).get("schema", {}).get("$ref"):
            keys = schema["components"]["schemas"][reference.rpartition("/")[2]]["properties"]
            defaults[path] = {name: key["default"] for name, key in keys.items() if "default" in key}
    return defaults


def test_no_patch_names_a_default_so_renaming_changes_only_the_name(creator, guest):
    collector = OpenSurvey(creator).add_collector(type="email", inviteOnly=True, isActive=False)
    defaults = defaults_of_each_body(guest, "patch")

    body = defaults[f"{API}/collectors/{{collector_id}}"] | {"name": "Renamed"}

    assert data_of(creator.patch(f"{API}/collectors/{collector['id']}", body)) == collector | {"name": "Renamed"}
    assert len(defaults) >= 10
    assert {path: keys for path, keys in defaults.items() if keys} == {}
    assert defaults_of_each_body(guest, "post")["/api/campaigns"]["status"] == "DRAFT"
