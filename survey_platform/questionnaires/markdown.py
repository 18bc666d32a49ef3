"""Converts the Markdown and the few HTML tags that ODK allows in a text: emphasis, headings and links.

All of it becomes inline HTML, which fits in a label. Whatever is not markup, such as "<5 years", stays text.
"""

import html
import re

import nh3

_INLINE = {"a", "b", "strong", "i", "em", "u", "s", "sub", "sup", "small"}
_BLOCKS = {"p", "div", "ul", "ol", "li"}
_HEADINGS = {f"h{level}" for level in range(1, 7)}
# Colours and fonts are for the site's stylesheet to choose, which also has a dark scheme.
_UNSTYLED = {"span", "font", "big", "center"}

# A placeholder for a piece that the emphasis patterns must not change. No stored text contains this character.
_PLACEHOLDER = "\0"
_PIECE = re.compile(
    r"\\(?P<escaped>[\\*_#\[\]])"
    r"|(?P<reference>\$\{[^{}]{1,260}\})"
    rf"|<(?P<closing>/?)(?P<tag>{'|'.join(sorted({*_INLINE, *_BLOCKS, *_HEADINGS, *_UNSTYLED, 'br'}))})"
    r"(?P<attributes>\s+[\w-]+\s*=[^<>]*)?\s*/?>"
    r"|\[(?P<words>[^\[\]\n]+)\]\((?P<target>(?:[^\s()\[]|\([^\s()]*\))+)\)"
    r"|(?P<address>https?://[^\s<>*\\]+)",
    re.IGNORECASE,
)
_HREF = re.compile(r"""href\s*=\s*["“”']?([^\s"“”']+)""", re.IGNORECASE)
_HEADING = '<strong class="heading">'
_EMPHASES = [
    (re.compile(r"^#{1,6}(?: +|(?=[^\W\d]))(?!of )(.+)$", re.MULTILINE), rf"{_HEADING}\1</strong>"),
    (re.compile(r"\*\*(?!\*)((?:[^*]|\*(?!\*))+\*?)\*\*"), r"<strong>\1</strong>"),
    (re.compile(r"(?<!\w)__([^\s_](?:[^_\n]|_(?!_))*)__(?!\w)"), r"<strong>\1</strong>"),
    # Within a word, a star is German's mark for all genders, or a multiplication.
    (re.compile(r"(?<![0-9A-Za-zÀ-ɏ*])\*([^\s*][^*\n]*)(?<! )\*"), r"<em>\1</em>"),
    (re.compile(r"(?<!\w)_([^\s_][^_\n]*)(?<! )_(?!\w)"), r"<em>\1</em>"),
]
_MARKS = re.compile(r"[\\*_#\[<&]")


def has_markup(text: str) -> bool:
    return bool(_MARKS.search(text)) and to_html(text) != html.escape(text, quote=False)


def to_html(text: str) -> str:
    """Convert Markdown to HTML, leaving each `${name}` as it is. The result is not safe until passed to `sanitised`."""
    held: list[str] = []

    def set_aside(piece: re.Match[str]) -> str:
        held.append(_piece_to_html(piece))
        return _PLACEHOLDER

    rest = _escape_html(_PIECE.sub(set_aside, text.replace(_PLACEHOLDER, "")))
    for pattern, replacement in _EMPHASES:
        rest = pattern.sub(replacement, rest)
    pieces = iter(held)
    return re.sub(r"\n{3,}", "\n\n", re.sub(_PLACEHOLDER, lambda _: next(pieces), rest)).strip("\n")


def to_plain(text: str) -> str:
    """Convert Markdown to plain text, in which a link's URL follows its words."""

    def link(found: re.Match[str]) -> str:
        return found[2] if found[2] in (found[1], found[1].removeprefix("mailto:")) else f"{found[2]} ({found[1]})"

    linked = re.sub(r'<a href="([^"]+)">((?:(?!</?a\b).)*)</a>', link, to_html(text))
    return html.unescape(re.sub(r"<[^<>]*>", "", linked))


def sanitised(markup: str) -> str:
    return nh3.clean(
        markup,
        tags=_INLINE,
        attributes={"a": {"href"}},
        allowed_classes={"strong": {"heading"}},
        url_schemes={"http", "https", "mailto", "tel"},
        set_tag_attribute_values={"a": {"target": "_blank"}},
    )


def escaped(text: str) -> str:
    """Escape a text so that Markdown shows it literally."""

    def escape(found: re.Match[str]) -> str:
        return found[1] or {"<": "&lt;", "&": "&amp;"}.get(found[0], "\\" + found[0])

    return re.sub(rf"(\$\{{[^{{}}]+\}})|{_MARKS.pattern}", escape, text) if has_markup(text) else text


def _escape_html(text: str) -> str:
    """Escape text for HTML. Only complete entities are decoded first, so `&copy=1` in a URL is left alone."""
    return html.escape(re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]), text), quote=False)


def _piece_to_html(piece: re.Match[str]) -> str:
    if piece["tag"]:
        return _tag_to_html(piece["tag"].lower(), piece["attributes"] or "", is_closing=bool(piece["closing"]))
    if piece["target"]:
        return f'<a href="{html.escape(piece["target"])}">{to_html(piece["words"])}</a>'
    return piece["reference"] or piece["escaped"] or _escape_html(piece["address"])


def _tag_to_html(name: str, attributes: str, *, is_closing: bool) -> str:
    if name in _HEADINGS:
        return "</strong>\n" if is_closing else _HEADING
    if name == "a" and (target := _HREF.search(attributes)):
        return '<a href="{}">'.format(_escape_html(target[1]).replace('"', "&quot;"))
    if name in _INLINE:
        return f"</{name}>" if is_closing else f"<{name}>"
    if name == "li" and not is_closing:
        return "• "
    return "\n" if name == "br" or (name in _BLOCKS and is_closing) else ""
