"""Installs the project as its users do, from a wheel and from a git URL, and serves each from another folder.

.venv/bin/python -m tools.check_install
"""

import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path

from packaging.utils import canonicalize_name

from tools import markup
from tools.servers import ROOT, ServerError, Site, environment_for

PIP = [sys.executable, "-m", "pip", "--quiet", "--quiet", "--disable-pip-version-check"]
# What the site reads at run time although it is not Python.
_DATA = {".css", ".html", ".js", ".json", ".lark", ".mo", ".svg", ".txt"}


class InstalledSite(Site):
    def __init__(self, folder: Path, program: Path) -> None:
        super().__init__(folder)
        self.program = program

    def _environment(self) -> dict[str, str]:
        environment = environment_for(self.folder, {"WEB_WORKERS": "1"})
        for name in ["DATA_DIR", "PYTHONPATH", "VIRTUAL_ENV"]:
            environment.pop(name, None)
        return environment

    def launch(self) -> None:
        self._spawn([self.program, "serve", "--demo", "--port", str(self.port)], env=self._environment())

    def run(self, command: str) -> subprocess.CompletedProcess[str]:
        arguments = [str(self.program), *command.split()]
        return subprocess.run(arguments, env=self._environment(), cwd=self.folder, capture_output=True, text=True)


def wheel(folder: Path) -> str:
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    return str(next(folder.glob("*.whl")))


def git_url(folder: Path) -> str:
    """A repository of the files as they are now, committed or not."""
    git = ["git", f"--git-dir={folder / 'project.git'}", f"--work-tree={ROOT}"]
    author = ["-c", "user.name=check", "-c", "user.email=check@localhost", "-c", "commit.gpgsign=false"]
    for step in [["init", "--quiet"], ["add", "--all"], [*author, "commit", "--quiet", "--message", "As it is"]]:
        subprocess.run([*git, *step], cwd=ROOT, check=True)
    return f"git+{(folder / 'project.git').as_uri()}"


def missing_files(packages: Path) -> Iterator[str]:
    places = {each.parent: packages / each.parent.name for each in ROOT.glob("*/apps.py")}
    places[ROOT / "templates"] = packages / "survey_platform/templates"
    for source, installed in places.items():
        for path in (each.relative_to(source) for each in source.rglob("*") if each.suffix in {*_DATA, ".py"}):
            if "tests" not in path.parts and not (installed / path).is_file():
                yield f"{source.name}/{path} was not installed"


def unpinned_packages(packages: Path) -> Iterator[str]:
    """Whatever the project depends on must be in the file that `./run` installs for serving."""
    pinned = {line.partition("==")[0] for line in (ROOT / "requirements-serving.txt").read_text().splitlines()}
    for package in metadata.distributions(path=[str(packages)]):
        if canonicalize_name(package.name) not in {*pinned, "survey-platform"}:
            yield f"{package.name} is not in requirements-serving.txt; run tools/pin"


def faults_in_serving(site: Site) -> Iterator[str]:
    survey = site.printed(r"Answer it: +http://[^/]+(/s/\S+)")
    interview = site.printed(r"Take it: +http://[^/]+(\S+)")
    for path in ["/", survey, interview, "/admin/login/", "/api/docs"]:
        status, page = site.request("GET", path)
        files = [file for name in ["href", "src"] for file in markup.attributes(page, f'[{name}^="/static/"]', name)]
        if status != 200 or not files:
            yield f"{path} was answered with {status}, and names {len(files)} static files"
        yield from (f"{file} is not served" for file in files if not site.answers(file))
    titles = {
        markup.text_of(site.request("GET", "/nowhere", headers={"Accept-Language": language})[1], "h1")
        for language in ["en", "pt-BR", "fr", "zh-CN"]
    }
    if len(titles) != 4:
        yield f"a page is not translated into every language: {sorted(titles)}"
    if not site.json("GET", "/api/modules/surveys", token=site.token("creator"))["data"]:
        yield "the demo has no survey"
    if len(site.children()) != 3 or "starting it again" in site.output or "Traceback" in site.output:
        yield f"a process failed:\n{site.output}"


def faults_in_spreadsheets(site: InstalledSite) -> Iterator[str]:
    """Their libraries are imported on first use, so serving pages does not show that they are installed."""
    for command in [
        "export form-responses formId=1 status=COMPLETED --owner admin@demo.example --output answers.xlsx",
        "import_form_responses answers.xlsx --form-version 1 --owner admin@demo.example",
        "export_xlsform interview repair-cafe repairs.xlsx",
        "import_xlsform repairs.xlsx --as survey --owner creator@demo.example --slug repairs",
    ]:
        if (result := site.run(command)).returncode:
            yield f"{command} failed:\n{result.stderr}"


def check(source: Callable[[Path], str]) -> bool:
    started = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="survey-platform-install-") as name:
        folder = Path(name)
        programs = folder / "venv/bin"
        venv.create(programs.parent, symlinks=True)
        install = ["install", "--no-compile", "--constraint", str(ROOT / "requirements-serving.txt"), source(folder)]
        subprocess.run([*PIP, "--python", programs / "python", *install], cwd=folder, check=True)
        packages = next(folder.glob("venv/lib/*/site-packages"))
        faults = [*missing_files(packages), *unpinned_packages(packages)]
        try:
            with InstalledSite(folder / "elsewhere", programs / "survey-platform") as site:
                faults += [*faults_in_serving(site), *faults_in_spreadsheets(site)]
        except ServerError as error:
            faults.append(str(error))
    print(
        f"{source.__name__}: {'FAILED' if faults else 'ok'} in {time.monotonic() - started:.0f} s", *faults, sep="\n  "
    )
    return not faults


if __name__ == "__main__":
    with ThreadPoolExecutor() as pool:
        sys.exit(not all(list(pool.map(check, [wheel, git_url]))))
