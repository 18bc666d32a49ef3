"""Fuzzes one reader for a bounded time, and stops at the first input that it neither reads nor refuses."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import django

_TARGETS = ["expression", "table", "workbook", "xlsform"]


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.fuzz", description=__doc__)
    parser.add_argument("target", choices=_TARGETS)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    try:
        import atheris
    except ImportError:
        sys.exit("This needs atheris, which runs on Linux: .venv/bin/pip install atheris")

    folder = Path(tempfile.mkdtemp(prefix="survey-platform-fuzz-"))
    os.environ.update(DJANGO_SETTINGS_MODULE="survey_platform.settings", ENV_FILE=os.devnull, DATA_DIR=str(folder))
    with atheris.instrument_imports(include=["survey_platform", "formresponses"]):
        django.setup()
        from tools.fuzz.targets import TARGETS

    target, corpus, words = TARGETS[options.target], folder / "corpus", folder / "words"
    corpus.mkdir()
    for number, seed in enumerate(target.seeds):
        (corpus / str(number)).write_text(seed, "utf-8")
    spelled = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in target.words)
    words.write_text("".join(f'"{word}"\n' for word in spelled))
    flags = {"max_total_time": options.seconds, "seed": options.seed, "dict": words, "artifact_prefix": f"{folder}/"}
    limits = {"timeout": 20, "rss_limit_mb": 1024, "max_len": 4096, "len_control": 0}
    arguments = [f"-{name}={value}" for name, value in (flags | limits).items()]
    atheris.Setup([sys.argv[0], str(corpus), *arguments], target.run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
