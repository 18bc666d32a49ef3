"""Finds the encoding of a text file."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import charset_normalizer
from django.utils.translation import gettext as _

from survey_platform.foundations.languages import base_language
from survey_platform.tables.errors import Unreadable

_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
# Windows' code pages, with the languages that it saves in each.
_CODE_PAGES = {
    "cp1252": "en pt fr es de it nl da sv no nb fi is ca id",
    "cp1250": "pl cs sk hu ro hr sl bs sq",
    "cp1254": "tr az",
    "cp1257": "lt lv et",
    "cp1251": "ru uk bg be mk sr kk",
    "cp1253": "el",
    "gb18030": "zh",
    "cp1255": "he",
    "cp1256": "ar fa ur",
    "cp874": "th",
    "cp950": "",
    "cp932": "ja",
    "cp949": "ko",
}
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_DOUBLE_BYTE = ("gb18030", "cp950", "cp932", "cp949")
# What Excel saves as "CSV (Macintosh)" and "CSV (MS-DOS)". They are taken only for these Western letters.
_OLD_WESTERN, _WESTERN_LETTERS = ("mac_roman", "cp850"), set("àáâãäçèéêëíîïñóôõöùúûüœß")
_CELLS_SAMPLED = 500
_FEW_BYTES = 14


def decode_text(data: bytes, *, encoding: str = "", language: str = "", expected: str = "") -> str:
    """Decode a text file. `language` and the `expected` words help to choose between code pages that all fit."""
    marked = next((name for name, marks in _BYTE_ORDER_MARKS.items() if data.startswith(marks)), "")
    try:
        text = data.decode(marked or encoding or _guess_encoding(data, language, expected))
    except LookupError:
        raise Unreadable(_("The encoding is not known. Try utf-8 or windows-1252.")) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = _("Line %(row)s is damaged, or in another encoding. Save it as UTF-8, or set the option 'encoding'.")
        raise Unreadable(message % {"row": line}) from None
    # Some programs end a file with NULs, or with the end-of-file mark of DOS.
    return text.rstrip("\0\x1a").lstrip("\ufeff")


def _guess_encoding(data: bytes, language: str, expected: str) -> str:
    start = data[:1000].rstrip(b"\0")
    if start.count(0) > len(start) / 10:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    with suppress(UnicodeDecodeError):
        data.decode()
        return "utf-8"
    sample = _non_ascii_cells(data)
    foreign = [char for char in sample.decode(errors="replace") if not char.isascii()]
    if foreign.count("\N{REPLACEMENT CHARACTER}") < len(foreign) / 3:
        # It is UTF-8 with a stray byte. A code page would accept it, and spoil every other accent.
        return "utf-8"
    readable = [page for page in _CODE_PAGES if _decodes(sample, page)]
    for page in _preferred_code_pages(language, expected):
        if page in readable and _looks_right(sample.decode(page), page):
            return page
    for page in _OLD_WESTERN:
        if _is_western(sample.decode(page)):
            return page
    plausible = [page for page in readable if _looks_right(sample.decode(page), page)]
    best = charset_normalizer.from_bytes(sample, cp_isolation=plausible or list(_CODE_PAGES), threshold=0.5).best()
    # charset_normalizer cannot tell the language from a few words, so then the order of our list decides.
    return best.encoding if best and (len(sample) > _FEW_BYTES or not plausible) else next(iter(plausible), "cp1252")


def _non_ascii_cells(data: bytes) -> bytes:
    """Return a sample of the cells with non-ASCII bytes, because only those differ between code pages."""
    cells = (match[0] for match in re.finditer(rb"[^\r\n,;\t]+", data) if not match[0].isascii())
    return b"\n".join(islice(cells, _CELLS_SAMPLED))


def _preferred_code_pages(language: str, expected: str) -> Iterator[str]:
    if language.lower() in ("zh-tw", "zh-hk", "zh-hant"):
        yield "cp950"
    yield from (page for page, tags in _CODE_PAGES.items() if base_language(language) in tags.split())
    # A form has no stated language, but its own letters tell which code page its people use.
    letters = "".join(char for char in set(expected) if char.isalpha() and not char.isascii())
    yield from [page for page in _CODE_PAGES if letters.encode(page, "ignore").decode(page) == letters][:1]
    yield "cp1252"


def _decodes(sample: bytes, page: str) -> bool:
    try:
        sample.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _is_western(text: str) -> bool:
    words = [word for word in re.findall(r"[^\x00-@\[-`{-\x7f]+", text) if not word.isascii()]
    return {char for char in text.lower() if not char.isascii()} <= _WESTERN_LETTERS and all(
        _could_be_a_word(word, "cp1252") and _is_in_one_case(word) for word in words
    )


def _is_in_one_case(word: str) -> bool:
    return word.islower() or word.istitle() or word.isupper()


def _looks_right(text: str, page: str) -> bool:
    """Return whether text seems rightly decoded. In a wrong code page, words mix scripts or fill with symbols."""
    words = [word for word in re.findall(r"[^\s\x00-@\[-`{-\x7f’‘“”„«»–—…·]+", text) if not word.isascii()]
    return sum(not _could_be_a_word(word, page) for word in words) <= len(words) / 5


def _could_be_a_word(word: str, page: str) -> bool:
    if not any(char.isalpha() for char in word):
        return len(word) == 1
    if any(unicodedata.category(char)[0] in "SNC" for char in word.strip("°®™©²³" if page in _LATIN else "")):
        return False
    if re.search(r"\w[‹›†‡ˆ]+\w", word):
        return False
    if page in _LATIN:
        return (len(word) == 1 or any(char.isascii() for char in word)) and not re.search(r"[^\x00-\x7f]{5}", word)
    if page == "cp949" and re.search("[\u4e00-\u9fff]", word):
        # Korean is hardly written with Chinese characters, but Chinese that is read as Korean is full of them.
        return False
    if page in _DOUBLE_BYTE:
        return sum(char.isascii() for char in word) <= len(word) / 2
    if word.upper() == word.lower():
        return True
    return _is_in_one_case(word) and not re.search("[A-Za-z]", word)
