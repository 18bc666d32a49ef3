class IdConverter:
    """A path converter for numeric ids.

    Anything else, such as a client's `null`, becomes 0, which no row has. The view then answers with its own "not
    found" code instead of the one for an unknown path.
    """

    regex = "[^/]+"

    def to_python(self, value: str) -> int:
        return int(value) if value.isascii() and value.isdecimal() and len(value) <= 18 else 0

    def to_url(self, value: int) -> str:
        return str(value)
