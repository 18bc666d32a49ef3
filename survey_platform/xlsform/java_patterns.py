"""Translates regular expressions. ODK matches the whole answer by Java's rules; we search it by JavaScript's."""

import re
from collections.abc import Iterator

from survey_platform.questionnaires.patterns import CLASS_MEMBER, LONGEST_PATTERN, TOKEN, BadPattern

_QUOTED = re.compile(r"\\Q(.*?)(?:\\E|\Z)|\\.", re.DOTALL)
_JAVA_TOKEN = re.compile(
    r"""\\(?:[pPx]\{[^}]*\}|[pP].|0[0-7]{1,3}|.)
      | \[\^?\]?
      | &&
      | \(\?(?:[a-zA-Z-]*[:)]|>|<?[=!]|<\w+>)
      | (?:[*+?]|\{\d+(?:,\d*)?\})\+?
      | .""",
    re.VERBOSE | re.DOTALL,
)
_ANYTHING = r"[\s\S]"
# Each value is what goes between the brackets of a character class.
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
_MAX_CLASS_DEPTH = 10


def from_java(pattern: str) -> str:
    """Translate a pattern from ODK. Raises `BadPattern` if it uses syntax that only Java has."""
    tokens = iter(_java_tokens(pattern))
    parts: list[str] = []
    # For the pattern and each open group: how many brackets its flags opened, and whether a dot matches newlines.
    opened, dot_is_all = [0], [False]
    for token in tokens:
        if token.startswith("["):
            parts.append(_translate_class(token, tokens))
        elif flags := re.fullmatch(r"\(\?([a-zA-Z-]+)([:)])", token):
            if set(flags[1]) - set("isu"):
                raise BadPattern(f"the flags of {token} are Java's own")
            if flags[2] == ":":
                opened.append(0)
                dot_is_all.append(dot_is_all[-1])
            opened[-1] += flags[2] == ")"
            dot_is_all[-1] |= "s" in flags[1]
            parts.append("(?i:" if "i" in flags[1] else "(?:")
        elif token.startswith("("):
            opened.append(0)
            dot_is_all.append(dot_is_all[-1])
            parts.append(_FROM_JAVA.get(token, token))
        elif token == ")" and len(opened) > 1:
            dot_is_all.pop()
            parts.append(")" * (1 + opened.pop()))
        elif token == "." and dot_is_all[-1]:
            parts.append(_ANYTHING)
        else:
            parts.append(token[:-1] if _is_possessive(token) else _translate_escape(token))
    return _anchored("".join(parts) + ")" * opened[0])


def has_atomic_part(pattern: str) -> bool:
    """Return whether a pattern has a possessive quantifier or an atomic group, which JavaScript lacks."""
    return any(token == "(?>" or _is_possessive(token) for token in _java_tokens(re.sub(r"\[[^\[\]]*\]", "x", pattern)))


def to_java(pattern: str) -> str:
    """Translate a pattern to Java's syntax. The result is not anchored."""
    return "".join(map(_token_to_java, TOKEN.findall(pattern)))


def may_differ_in_java(pattern: str) -> bool:
    """Detect what Java may refuse: `_` in a group's name, or a Unicode property that is no short category or script."""
    return bool(re.search(r"\\[pP]\{(?![A-Z][a-z]?\}|(Script|sc)=)|\(\?<\w*_", pattern))


def _java_tokens(pattern: str) -> list[str]:
    if len(pattern) > LONGEST_PATTERN:
        raise BadPattern("it is too long")
    unquoted = _QUOTED.sub(lambda found: found[0] if found[1] is None else re.escape(found[1]), pattern)
    return _JAVA_TOKEN.findall(unquoted)


def _is_possessive(token: str) -> bool:
    return len(token) > 1 and token[0] in "*+?{" and token.endswith("+")


def _translate_escape(token: str) -> str:
    """Translate a token outside a character class. Only escapes that are specific to Java change."""
    if not token.startswith("\\") or len(token) < 2:
        return token
    letter, rest = token[1], token[2:]
    if members := _SETS.get(letter.lower() + rest):
        return f"[{'^' if letter.isupper() else ''}{members}]"
    if letter in "XN" or rest.startswith("{java"):
        raise BadPattern(f"{token} is Java's own")
    if letter == "0" and rest:
        return f"\\u{int(rest, 8):04x}"
    if letter == "x" and rest:
        return f"\\u{rest}"
    if letter in "pP" and len(rest) == 1:
        return f"\\{letter}{{{rest}}}"
    return _FROM_JAVA.get(token, token)


def _translate_class(opening: str, tokens: Iterator[str], depth: int = 0) -> str:
    """Translate a character class. Java's nested classes and `&&` become alternatives and look-aheads."""
    if depth > _MAX_CLASS_DEPTH:
        raise BadPattern("it is too complex")
    # For each side of a `&&`: its plain members, and the classes inside it.
    sides: list[tuple[list[str], list[str]]] = [([r"\]"] if opening.endswith("]") else [], [])]
    for token in tokens:
        members, classes = sides[-1]
        if token == "]":
            break
        if token == "&&":
            sides.append(([], []))
        elif token.startswith("["):
            classes.append(_translate_class(token, tokens, depth + 1))
        elif (ours := _translate_escape(token)).startswith("[^"):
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
    tokens, depth = TOKEN.findall(pattern), 0
    for token in tokens:
        depth += token.startswith("(") - (token == ")")
        if token == "|" and not depth:
            return f"^(?:{pattern})$"
    return ("" if tokens[:1] == ["^"] else "^") + pattern + ("" if tokens[-1:] == ["$"] else "$")


def _token_to_java(token: str) -> str:
    if token in _TO_JAVA:
        return _TO_JAVA[token]
    if token.startswith("["):
        members = CLASS_MEMBER.findall(token[1:-1])
        return "[" + "".join(_TO_JAVA_IN_CLASS.get(member) or _java_escape(member) for member in members) + "]"
    return _java_escape(token)


def _java_escape(token: str) -> str:
    if token.startswith(r"\u{"):
        return r"\x" + token[2:]
    if token in (r"\v", r"\0"):
        return _TO_JAVA[token]
    # In JavaScript, a letter with no meaning as an escape stands for itself.
    is_plain_letter = len(token) == 2 and token[0] == "\\" and token[1].isalpha() and token[1] not in "bBdDsSwWfnrtux"
    return token[1] if is_plain_letter else token
