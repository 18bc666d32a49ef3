"""Bodies that a careless or broken client sends."""

import json

_MARK = "⟦here⟧"
VALUES = [
    *[b"null", b"true", b"0", b"-1", b"1.5", b'""', b'" "', b'"x"', b"[]", b"{}", b"[[]]", b"[null]", b'{"a": {}}'],
    *[b"NaN", b"-Infinity", b"1e400", b"1e308", b"9" * 19, b"9" * 400, b"9" * 5000, b'"' + b"9" * 5000 + b'"'],
    *[b'"\\u0000"', b'"\\ud800"', b'"\xed\xa0\x80"', b'"a\\r\\nb"', b"[" * 2000 + b"]" * 2000, b"{", b""],
]


def spoiled(body):
    """The body with each of its parts, itself included, replaced by each bad value in turn."""
    for marked in _marked(body):
        text = json.dumps(marked, ensure_ascii=False).encode()
        for value in VALUES:
            yield text.replace(f'"{_MARK}"'.encode(), value)


def _marked(value):
    yield _MARK
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from ({**value, key: each} for each in _marked(inner))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from ([*value[:index], each, *value[index + 1 :]] for each in _marked(inner))


def crashes(send, body):
    """The spoiled bodies for which `send` got a server error."""
    return [each[:300] for each in spoiled(body) if send(each).status_code >= 500]
