"""Runs the manual. A shell example is left out only if a comment above it says why: `<!-- not run: … -->`."""

import json
import re
import shlex
import subprocess
from urllib.parse import urldefrag

import pytest

from survey_platform.tests.kit import body_of
from tools import markup, servers
from tools.servers import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
_BLOCK = re.compile(r"(<!-- not run: [^\n]+ -->\n+)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return [
        text for is_left_out, kind, text in _BLOCK.findall(page.read_text()) if kind == language and not is_left_out
    ]


def examples(language, keep=bool):
    return [pytest.param(text, id=page.stem) for page in PAGES for text in blocks(page, language) if keep(text)]


FIRST_COMMANDS = blocks(ROOT / "README.md", "sh")[0]
SHELL_FUNCTIONS = blocks(ROOT / "docs/api.md", "sh")[0]


class AsInTheReadme(servers.Site):
    def launch(self):
        script, *arguments = shlex.split(FIRST_COMMANDS.splitlines()[0], comments=True)
        self._spawn([ROOT / script, *arguments, "--port", str(self.port)], env=servers.environment_for(self.folder, {}))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with AsInTheReadme(tmp_path_factory.mktemp("manual")) as site:
        yield site


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.xdist_group("manual")
@pytest.mark.parametrize("script", examples("sh", lambda text: text not in (FIRST_COMMANDS, SHELL_FUNCTIONS)))
def test_a_shell_example_works_and_prints_what_it_says(demo, script):
    assert not re.search(r"\./run (?!manage)|\.ci/run", script), "This would start more than an example should."
    assert not re.search(r"(curl .*https:|createdb|sudo| /(var|etc|opt)/)", script), "This would reach past the demo."
    here = (SHELL_FUNCTIONS + script).replace("http://127.0.0.1:8000", demo.url)
    result = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", here.replace("./run ", f"{shlex.quote(str(ROOT / 'run'))} ")],
        cwd=demo.folder,
        env=servers.environment_for(demo.folder, {"PASSWORD": demo.demo_password, "no_proxy": "*"}),
        capture_output=True,
        text=True,
        timeout=servers.TIMEOUT_SECONDS,
    )

    assert result.returncode == 0, result.stderr
    if promised := re.findall(r"^#> (.*)", script, re.MULTILINE):
        assert result.stdout.splitlines() == promised


@pytest.mark.parametrize("text", examples("json"))
def test_a_json_example_is_json_and_a_definition_is_accepted(creator, text):
    document = json.loads(text)
    if {"name", "type"} <= document.keys():
        quoted = [{"name": name, "type": "text"} for name in set(re.findall(r"\$\{(\w+)\}", text))]
        document = {"pages": [{"name": "page", "items": [*quoted, document]}]}
    if "pages" in document:
        body_of(creator.post("/api/modules/surveys", {"title": "From the manual", "definition": document}), 201)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"\]\(.*?\)", "", _BLOCK.sub("", page.read_text())), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"`.*?`", "", _BLOCK.sub("", page.read_text()))
    links = [*re.findall(r"\]\((.*?)\)", prose), *markup.attributes(prose, "img", "src")]

    for path, anchor in (urldefrag(link) for link in links if not link.startswith(("http:", "https:"))):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"^\| \[.*?\]\((docs/.*?)\)", (ROOT / "README.md").read_text(), re.MULTILINE))

    assert listed == {f"docs/{page.name}" for page in ROOT.glob("docs/*.md")}
