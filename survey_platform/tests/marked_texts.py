"""Finds the texts that are marked for translation in Python files and templates, and checks them in a catalogue."""

import ast
import gettext
import re

from django.utils.translation import templatize

# Django's functions, without `_lazy` or `_noop`, and how many of their first arguments are texts.
_TEXT_ARGUMENTS = {"gettext": 1, "pgettext": 2, "ngettext": 2, "npgettext": 3}
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
# `templatize` turns a template's tags into such calls, and blanks out the rest.
_CALL_IN_TEMPLATE = re.compile(rf"\b(?:n?p?gettext|_)\({_STRING}(?:, {_STRING})*(?:, count)?\)")
_PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[sd]|\{\w*\}")


def _marked_in_python(source):
    nodes = list(ast.walk(ast.parse(source)))
    aliases = {"_": "gettext"} | {node.asname: node.name for node in nodes if isinstance(node, ast.alias)}
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", "") or getattr(call.func, "attr", "")
        function = aliases.get(name, name).removesuffix("_lazy").removesuffix("_noop")
        # A variable holds a text that is marked elsewhere, with `gettext_noop`.
        if function in _TEXT_ARGUMENTS and not isinstance(call.args[0], ast.Name | ast.Attribute):
            # This raises for a text that is put together, such as an f-string, which no catalogue can hold.
            yield function, tuple(ast.literal_eval(text) for text in call.args[: _TEXT_ARGUMENTS[function]])


def marked_texts(folder):
    """Each marked text outside the tests, as the function that translates it and that function's text arguments."""
    found = set()
    for path in folder.rglob("*"):
        if "tests" in path.relative_to(folder).parts:
            continue
        if path.suffix == ".py":
            found.update(_marked_in_python(path.read_text()))
        elif path.suffix in {".html", ".txt"}:
            found.update(_marked_in_python("\n".join(_CALL_IN_TEMPLATE.findall(templatize(path.read_text())))))
    return sorted(found)


class _NoTranslation:
    """A fallback that gives `None`, where gettext would give the English text."""

    def gettext(self, *arguments):
        return None

    pgettext = ngettext = npgettext = gettext


def faults_in_catalogue(path, marked):
    """What is wrong with a compiled catalogue's translations of these marked texts."""
    with path.open("rb") as file:
        catalogue = gettext.GNUTranslations(file)
    catalogue.add_fallback(_NoTranslation())
    for function, texts in marked:
        translate, english = getattr(catalogue, function), texts[-1]
        has_plural = function.startswith("n")
        translations = [translate(*texts, count) for count in (1, 2, 5)] if has_plural else [translate(*texts)]
        allowed = [sorted(_PLACEHOLDER.findall(text)) for text in (texts[-2:] if has_plural else [english])]
        if None in translations:
            yield f"not translated: {english}"
        elif any(sorted(_PLACEHOLDER.findall(text)) not in allowed for text in translations):
            yield f"other placeholders: {english}"
