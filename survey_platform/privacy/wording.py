"""Messages that the admin page and the management commands share."""

from collections import Counter

ERASED = "The person is erased."
NOTHING_HELD = "Nothing was erased: nothing is held about this address. Check how it is spelled."


def still_there(counts: Counter[str]) -> list[str]:
    return [f"The address is still in {count} of the {rows}, which cannot change." for rows, count in counts.items()]
