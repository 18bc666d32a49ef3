"""What the admin's page and the commands both say."""

from collections import Counter

ERASED = "The person is erased."
NOTHING_HELD = "Nothing was erased: nothing is held about this address. Check how it is spelled."


def still_there(left: Counter[str]) -> list[str]:
    return [f"The address is still in {count} of the {place}, which cannot change." for place, count in left.items()]
