"""The project uses only what its libraries make public. Each exception is listed here, with its reason."""

import ast
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from django.conf import settings

pytestmark = pytest.mark.once

ROOT = Path(__file__).parents[2]
PACKAGES = ["survey_platform", *settings.CONTRACT_APPS]

# Django's and Python's documentation describe these, despite the underscore.
DOCUMENTED_ATTRIBUTES = {"_meta", "_default_manager", "_base_manager", "_state", "_asdict", "_replace", "_exit"}

# The modules of Django, DRF and psycopg that their documentation describes. Check it before you add one.
DOCUMENTED_MODULES = re.compile(
    r"""django(\.(apps|conf|dispatch|forms|http|shortcuts|test|test\.utils|urls|views(\..+)?))?
    | django\.contrib(\.(admin|admin\.models|auth|contenttypes\.models|messages|messages\.views|sessions\.models))?
    | django\.contrib\.auth\.(backends|base_user|decorators|forms|hashers|mixins|models|signals|tokens|views)
    | django\.core(\.(exceptions|files\.uploadedfile|mail|mail\.backends\.smtp|management|paginator))?
    | django\.core\.(serializers\.json|signals|signing|validators|wsgi)
    | django\.db(\.(backends\.signals|backends\.postgresql|migrations|transaction))?
    | django\.db\.models(\.(deletion|expressions|fields\.json|functions(\..+)?|lookups|signals))?
    | django\.middleware\.csrf | django\.template(\.(defaultfilters|loader|response))?
    | django\.utils(\.(cache|dateparse|decorators|encoding|functional|html|http|module_loading|safestring))?
    | django\.utils\.(text|timezone|translation)
    | rest_framework(\.(authentication|exceptions|fields|negotiation|parsers|permissions|renderers|request))?
    | rest_framework\.(response|serializers|views|viewsets)
    | psycopg(\.(errors|pq))?""",
    re.VERBOSE,
)

EXCEPTIONS = {
    "The admin's templates and hooks need these, and Django offers nothing else in their place.": [
        "django.contrib.admin.helpers",
        "django.contrib.admin.options",
        "django.contrib.admin.utils",
        "django.contrib.admin.widgets",
    ],
    "No command says whether a database is behind, or makes the tables of an earlier release for a restore.": [
        "django.db.migrations.executor",
        "django.db.migrations.loader",
        "django.db.migrations.recorder",
    ],
    "The roles need every app's permissions before Django has made them.": ["django.contrib.auth.management"],
    "Django has no other list of the languages that it knows.": ["django.conf.locale"],
    "Django raises this exception for a malformed upload.": ["django.http.multipartparser"],
    "The backup tests open a second database.": ["django.db.utils"],
    "These are the methods that a kombu transport has to implement.": ["_get", "_put", "_size"],
    "drf-spectacular's hooks and extensions do not see a field or a view at these steps.": [
        "_get_serializer_field_meta",
        "_is_list_view",
        "_map_serializer_field",
    ],
    "argparse cannot list a parser's arguments, which a release records.": [
        "_actions",
        "_AppendAction",
        "_option_string_actions",
    ],
}


@cache
def trees():
    paths = [ROOT / "conftest.py", *(path for name in [*PACKAGES, "tools"] for path in (ROOT / name).rglob("*.py"))]
    return {path.relative_to(ROOT): ast.parse(path.read_text()) for path in paths if "migrations" not in path.parts}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name != "_"


def names_defined_in(tree):
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                yield name
            case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                yield name


def private_uses_in(tree, own_names):
    """Yield each undocumented module that is imported, and each private name that the project does not define."""
    for node in ast.walk(tree):
        modules, names = [], []
        match node:
            case ast.Attribute(attr="__class__", ctx=ast.Store()):
                yield "__class__"
            case ast.Attribute(attr=name):
                names = [name]
            case ast.Import():
                modules = [alias.name for alias in node.names]
            case ast.ImportFrom():
                modules, names = [node.module or ""], [alias.name for alias in node.names]
        yield from (name for name in names if is_private(name) and name not in own_names | DOCUMENTED_ATTRIBUTES)
        for module in modules:
            is_checked = module.partition(".")[0] in ("django", "rest_framework", "psycopg")
            if "._" in module or (is_checked and not DOCUMENTED_MODULES.fullmatch(module)):
                yield module


def private_overrides_in(cls):
    bases = [base for base in cls.__mro__[1:] if base.__module__.partition(".")[0] not in PACKAGES]
    methods = [name for name, member in vars(cls).items() if is_private(name) and callable(member)]
    return [name for name in methods if not name.endswith("_") and any(name in vars(base) for base in bases)]


def classes_in(path):
    names = [node.name for node in trees()[path].body if isinstance(node, ast.ClassDef) and node.bases]
    module = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
    return [getattr(import_module(module), name) for name in names]


def test_only_the_listed_private_parts_of_libraries_are_used():
    own_names = {name for tree in trees().values() for name in names_defined_in(tree)}
    found = {name: path for path, tree in trees().items() for name in private_uses_in(tree, own_names)}
    for path in trees():
        if path.parts[0] in PACKAGES and "tests" not in path.parts:
            found |= {name: path for cls in classes_in(path) for name in private_overrides_in(cls)}
    excepted = {name for names in EXCEPTIONS.values() for name in names}

    assert {name: str(path) for name, path in found.items() if name not in excepted} == {}
    assert excepted - set(found) == set(), "Remove these from EXCEPTIONS"


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("from django.db.models.query import get_related_populators", "django.db.models.query"),
        ("from csp.utils import _unwrap_script", "_unwrap_script"),
        ("import psycopg._cmodule", "psycopg._cmodule"),
        ("response._csp_replace = {}", "_csp_replace"),
        ("connection.__class__ = Watched", "__class__"),
    ],
)
def test_each_kind_of_private_use_is_noticed(code, expected):
    tree = ast.parse(code)

    assert list(private_uses_in(tree, set(names_defined_in(tree)))) == [expected]
