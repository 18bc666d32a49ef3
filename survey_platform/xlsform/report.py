"""All that an import has to say about a file, each line with its place."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

from survey_platform.foundations.refusals import Fault, Refusal


class Weight(Enum):
    # Wrong in any tool, or beyond a limit.
    MISTAKE = auto()
    # Refused, unless it may be left out.
    UNSUPPORTED = auto()
    # Imported, though not quite as it was written.
    REMARK = auto()


@dataclass(frozen=True, order=True)
class Spot:
    sheet: str = ""
    row: int = 0
    name: str = ""
    column: str = ""

    def __str__(self) -> str:
        row = f"row {self.row}" + (f" ({self.name[:60]})" if self.name else "") if self.row else self.name[:60]
        return ", ".join(filter(None, [self.sheet, row, self.column and f"column {self.column[:60]}"]))


class FormRefused(Refusal):
    code = "XLSFORM_REFUSED"
    message = "This form cannot be imported."


class FormUnsupported(FormRefused):
    message = "This form has parts that are not supported."


@dataclass
class Report:
    _lines: dict[tuple[Spot, str], Weight] = field(default_factory=dict)

    def mistake(self, spot: Spot, message: str) -> None:
        self._lines[spot, message] = Weight.MISTAKE

    def unsupported(self, spot: Spot, message: str) -> None:
        self._lines[spot, message] = Weight.UNSUPPORTED

    def remark(self, spot: Spot, message: str) -> None:
        self._lines[spot, message] = Weight.REMARK

    def faults(self, *weights: Weight) -> list[Fault]:
        lines = sorted(line for line, weight in self._lines.items() if weight in weights)
        return [Fault(str(spot), message) for spot, message in lines]


def refusal(message: str, sheet: str = "") -> FormRefused:
    """For what stops the reading at once."""
    return FormRefused(faults=[Fault(sheet, message)])


def listed(numbers: Iterable[int]) -> str:
    """Row numbers, with each run as its first and last."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("–".join(map(str, run)) for run in runs)
