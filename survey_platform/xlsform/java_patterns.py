"""Patterns between ODK, which matches the whole answer by Java's rules, and here, where one is searched for."""

import re
from collections.abc import Iterator

from survey_platform.questionnaires.patterns import CLASS_MEMBER, LONGEST_PATTERN, TOKEN, BadPattern

_QUOTED = re.compile(r"\\Q(.*?)(?:\\E|\Z)|\\.", re.DOTALL)
_JAVA_PIECE = re.compile(
    r"""\\(?:[pPx]\{[^}]*\}|[pP].|0[0-7]{1,3}|.)
      | \[\^?\]?
      | &&
      | \(\?(?:[a-zA-Z-]*[:)]|>|<?[=!]|<\w+>)
      | (?:[*+?]|\{\d+(?:,\d*)?\})\+?
      | .""",
    re.VERBOSE | re.DOTALL,
)
_ANYTHING = r"[\s\S]"
# Each is the inside of a class.
_POSIX = {
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "a-zA-Z",
    "Digit": "0-9",
    "Alnum": "a-zA-Z0-9",
    "XDigit": "0-9a-fA-F",
    "Punct": r"\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e",
    "Graph": r"\x21-\x7e",
    "Print": r"\x20-\x7e",
    "ASCII": r"\x00-\x7f",
    "Cntrl": r"\x00-\x1f\x7f",
    "Blank": r" \t",
    "Space": r" \t-\r",
}
_SETS = {f"p{{{name}}}": members for name, members in _POSIX.items()} | {
    "h": r" \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000",
    "v": r"\n-\r\x85\u2028\u2029",
}
_FROM_JAVA = {
    r"\A": "^",
    r"\G": "^",
    r"\z": "$",
    r"\Z": r"(?=\n?$)",
    r"\R": r"(?:\r\n|[\n-\r\x85\u2028\u2029])",
    r"\a": r"\x07",
    r"\e": r"\x1b",
    "(?>": "(?:",
}
_TO_JAVA = {"[^]": _ANYTHING, "[]": "(?!)", "{": r"\{", r"\v": r"\x0b", r"\0": r"\x00"}
_TO_JAVA_IN_CLASS = {"[": r"\[", "&": r"\&", r"\b": r"\x08"}
_DEEPEST_CLASS = 10


def from_java(pattern: str) -> str:
    """Ours for what ODK matches. Raises `BadPattern` for what only Java can say."""
    pieces = iter(_java_pieces(pattern))
    parts: list[str] = []
    # For the pattern and each open group: how many brackets its flags have opened, and whether a dot is anything.
    opened, dot_is_all = [0], [False]
    for piece in pieces:
        if piece.startswith("["):
            parts.append(_class(piece, pieces))
        elif flags := re.fullmatch(r"\(\?([a-zA-Z-]+)([:)])", piece):
            if set(flags[1]) - set("isu"):
                raise BadPattern(f"the flags of {piece} are Java's own")
            if flags[2] == ":":
                opened.append(0)
                dot_is_all.append(dot_is_all[-1])
            opened[-1] += flags[2] == ")"
            dot_is_all[-1] |= "s" in flags[1]
            parts.append("(?i:" if "i" in flags[1] else "(?:")
        elif piece.startswith("("):
            opened.append(0)
            dot_is_all.append(dot_is_all[-1])
            parts.append(_FROM_JAVA.get(piece, piece))
        elif piece == ")" and len(opened) > 1:
            dot_is_all.pop()
            parts.append(")" * (1 + opened.pop()))
        elif piece == "." and dot_is_all[-1]:
            parts.append(_ANYTHING)
        else:
            parts.append(piece[:-1] if _is_possessive(piece) else _escape(piece))
    return _anchored("".join(parts) + ")" * opened[0])


def gives_nothing_back(pattern: str) -> bool:
    """Whether it has a possessive repeat or an atomic group, which JavaScript lacks."""
    return any(each == "(?>" or _is_possessive(each) for each in _java_pieces(re.sub(r"\[[^\[\]]*\]", "x", pattern)))


def to_java(pattern: str) -> str:
    """The same pattern in Java's syntax. It is still one to search for."""
    return "".join(map(_java_piece, TOKEN.findall(pattern)))


def may_differ_in_java(pattern: str) -> bool:
    """Java knows Unicode's short categories and scripts, but few of its other names, and only plain group names."""
    return bool(re.search(r"\\[pP]\{(?![A-Z][a-z]?\}|(Script|sc)=)|\(\?<\w*_", pattern))


def _java_pieces(pattern: str) -> list[str]:
    if len(pattern) > LONGEST_PATTERN:
        raise BadPattern("it is too long")
    unquoted = _QUOTED.sub(lambda found: found[0] if found[1] is None else re.escape(found[1]), pattern)
    return _JAVA_PIECE.findall(unquoted)


def _is_possessive(piece: str) -> bool:
    return len(piece) > 1 and piece[0] in "*+?{" and piece.endswith("+")


def _escape(piece: str) -> str:
    """A piece outside a class. One that is no escape of Java's own stays as it is."""
    if not piece.startswith("\\") or len(piece) < 2:
        return piece
    letter, rest = piece[1], piece[2:]
    if members := _SETS.get(letter.lower() + rest):
        return f"[{'^' if letter.isupper() else ''}{members}]"
    if letter in "XN" or rest.startswith("{java"):
        raise BadPattern(f"{piece} is Java's own")
    if letter == "0" and rest:
        return f"\\u{int(rest, 8):04x}"
    if letter == "x" and rest:
        return f"\\u{rest}"
    if letter in "pP" and len(rest) == 1:
        return f"\\{letter}{{{rest}}}"
    return _FROM_JAVA.get(piece, piece)


def _class(opening: str, pieces: Iterator[str], depth: int = 0) -> str:
    """Java nests classes, and intersects them with `&&`. JavaScript needs alternatives and look-aheads for that."""
    if depth > _DEEPEST_CLASS:
        raise BadPattern("it is too complex")
    # For each side of a `&&`: its plain members, and the classes inside it.
    sides: list[tuple[list[str], list[str]]] = [([r"\]"] if opening.endswith("]") else [], [])]
    for piece in pieces:
        members, classes = sides[-1]
        if piece == "]":
            break
        if piece == "&&":
            sides.append(([], []))
        elif piece.startswith("["):
            classes.append(_class(piece, pieces, depth + 1))
        elif (ours := _escape(piece)).startswith("[^"):
            classes.append(ours)
        else:
            members.append(ours[1:-1] if ours.startswith("[") else ours)
    else:
        raise BadPattern("a [ is never closed")
    is_negated = opening.startswith("[^")
    if len(sides) == 1 and not sides[0][1]:
        return f"[{'^' if is_negated else ''}{''.join(sides[0][0])}]"
    tests = "".join(f"(?={'|'.join(filter(None, [_plain_class(members), *classes]))})" for members, classes in sides)
    return f"(?:(?!{tests}){_ANYTHING})" if is_negated else f"(?:{tests}{_ANYTHING})"


def _plain_class(members: list[str]) -> str:
    return "[" + re.sub(r"^\^", r"\\^", "".join(members)) + "]" if members else ""


def _anchored(pattern: str) -> str:
    pieces, depth = TOKEN.findall(pattern), 0
    for piece in pieces:
        depth += piece.startswith("(") - (piece == ")")
        if piece == "|" and not depth:
            return f"^(?:{pattern})$"
    return ("" if pieces[:1] == ["^"] else "^") + pattern + ("" if pieces[-1:] == ["$"] else "$")


def _java_piece(piece: str) -> str:
    if piece in _TO_JAVA:
        return _TO_JAVA[piece]
    if piece.startswith("["):
        members = CLASS_MEMBER.findall(piece[1:-1])
        return "[" + "".join(_TO_JAVA_IN_CLASS.get(each) or _java_escape(each) for each in members) + "]"
    return _java_escape(piece)


def _java_escape(piece: str) -> str:
    if piece.startswith(r"\u{"):
        return r"\x" + piece[2:]
    if piece in (r"\v", r"\0"):
        return _TO_JAVA[piece]
    # In JavaScript, a letter with no meaning as an escape stands for itself.
    is_plain_letter = len(piece) == 2 and piece[0] == "\\" and piece[1].isalpha() and piece[1] not in "bBdDsSwWfnrtux"
    return piece[1] if is_plain_letter else piece
