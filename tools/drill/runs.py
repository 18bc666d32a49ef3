"""Each layout with its faults."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from tools.drill import faults, layouts
from tools.drill.rounds import FULL, SHORT, Drill, Round

LAYOUTS: dict[str, tuple[Callable[[], AbstractContextManager[layouts.Layout]], list[faults.Fault]]] = {
    "embedded": (layouts.embedded, faults.ON_EMBEDDED),
    "scaled-out": (layouts.scaled_out, faults.ON_SCALED_OUT),
}


def drill(name: str, *, short: bool) -> list[Round]:
    started, its_faults = LAYOUTS[name]
    with started() as layout:
        chosen = [fault for fault in its_faults if fault.is_in_short_form or not short]
        return Drill(name, layout, SHORT if short else FULL).run(chosen)
