"""Pairs each layout with its faults, and runs the drill on one."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from tools.drill import faults, layouts
from tools.drill.rounds import FULL, SHORT, Drill, Round

LAYOUTS: dict[str, tuple[Callable[[], AbstractContextManager[layouts.Layout]], list[faults.Fault]]] = {
    "embedded": (layouts.embedded, faults.ON_EMBEDDED),
    "scaled-out": (layouts.scaled_out, faults.ON_SCALED_OUT),
}


def run_drill(name: str, *, short: bool) -> list[Round]:
    start_layout, layout_faults = LAYOUTS[name]
    with start_layout() as layout:
        chosen = [fault for fault in layout_faults if fault.in_short_drill or not short]
        return Drill(name, layout, SHORT if short else FULL).run(chosen)
