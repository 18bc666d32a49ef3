"""A contract's keys and paths are spelled only in its app's `api/`."""

import ast
import re
from pathlib import Path

from django.conf import settings

import survey_platform
from survey_platform.api.contracts import Contract
from survey_platform.foundations.contributions import contributed

ROOT = Path(survey_platform.__file__).parent.parent
CAMEL_CASE = re.compile(r"[a-z]+([A-Z][a-z0-9]*)+")
# Spellings of the site's own, which a contract happens to share.
ALLOWED = {
    ("survey_platform/results/filters.py", "collectorId"),  # in the address of a results page
    ("survey_platform/tables/reading/options.py", "summaryRows"),  # an option of every import, stored with its job
    ("survey_platform/api/serializers.py", "additionalProperties"),  # OpenAPI's
}


def sources(packages):
    for package in packages:
        for path in (ROOT / package).rglob("*.py"):
            if not {"tests", "migrations"} & set(path.relative_to(ROOT).parts):
                yield path.relative_to(ROOT)


def words_in(path):
    """Every text, and every name that is assigned, as a serializer's field is."""
    for node in ast.walk(ast.parse((ROOT / path).read_text("utf-8"))):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def test_only_an_api_package_spells_a_contracts_keys_and_paths():
    api_files = [path for path in sources([*settings.CONTRACT_APPS, "survey_platform/accounts"]) if "api" in path.parts]
    keys = {word for path in api_files for word in words_in(path) if CAMEL_CASE.fullmatch(word)}
    assert {"closesAt", "formVersionId", "projetoId", "trustedDomains", "expiresAt"} <= keys
    prefixes = tuple(prefix for contract in contributed(Contract) for prefix in contract.prefixes)

    found = {
        (path.as_posix(), word)
        for path in sources(["survey_platform", *settings.CONTRACT_APPS])
        # A demo prints requests to try, as a client would write them.
        if path not in api_files and path.name != "demo.py"
        for word in words_in(path)
        if word in keys or word.startswith(prefixes)
    }
    assert found <= ALLOWED
