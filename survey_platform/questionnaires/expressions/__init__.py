"""XLSForm's expressions: XPath 1.0, with `${name}` and `.`. They are parsed, never passed to `eval`."""
