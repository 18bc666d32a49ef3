"""Reads HTML as a browser does, for the tests and the tools. Elements are found by CSS selector."""

from selectolax.lexbor import LexborHTMLParser, LexborNode

# A page's source, or an element to search inside.
Markup = str | bytes | LexborNode


def select(markup: Markup, selector: str) -> list[LexborNode]:
    """The matching elements, in the order of the page."""
    return (markup if isinstance(markup, LexborNode) else LexborHTMLParser(markup)).css(selector)


def texts(markup: Markup, selector: str) -> list[str]:
    return [element.text() for element in select(markup, selector)]


def attributes(markup: Markup, selector: str, name: str) -> list[str]:
    """The value of this attribute in each matching element that has it."""
    return [element.attrs.sget(name) for element in select(markup, selector) if name in element.attrs]


def text_of(markup: Markup, selector: str) -> str:
    """The text of the first matching element. Raises `LookupError` if there is none."""
    if not (found := texts(markup, selector)):
        raise LookupError(f"Nothing on the page matches {selector}")
    return found[0]


def values(markup: Markup, selector: str) -> dict[str, str]:
    """The value of each matching input, by its name. Of several with one name, the last counts."""
    return {element.attrs.sget("name"): element.attrs.sget("value") for element in select(markup, selector)}


def input_value(markup: Markup, name: str) -> str:
    """The value of the first input with this name."""
    return attributes(markup, f'input[name="{name}"]', "value")[0]


def link_to(markup: Markup, text: str) -> str:
    """The address of the first link with exactly this text."""
    return next(link.attrs.sget("href") for link in select(markup, "a[href]") if link.text() == text)


def definitions(markup: Markup, selector: str = "dl") -> dict[str, str]:
    """The terms and descriptions of the matching description lists, which have one description for each term."""
    return dict(zip(texts(markup, f"{selector} dt"), texts(markup, f"{selector} dd"), strict=True))
