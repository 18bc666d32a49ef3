"""The benchmark's sizes and durations. Each is also a command-line flag."""

from dataclasses import dataclass, field

POSTGRESQL, SQLITE = "postgresql", "sqlite"


def _option(default: int, meaning: str) -> int:
    return field(default=default, metadata={"help": f"{meaning} (default: {default})"})


@dataclass(frozen=True)
class Plan:
    seconds: int = _option(2, "the length of one run of wrk")
    rounds: int = _option(5, "how often each side is run")
    rows: int = _option(100_000, "the rows in each table; scale also has 10 times, and export 2.5 times, as many")
    respondents: int = _option(500, "the size of the crowd")
    saves: int = _option(6, "how often each of the crowd saves")
