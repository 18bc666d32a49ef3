"""Collects the errors and remarks of an import or an export, each with its location in the workbook."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

from survey_platform.foundations.refusals import Fault, Refusal


class Severity(Enum):
    # The form is invalid in any tool, or exceeds a limit.
    ERROR = auto()
    # The form is refused, unless the caller lets unsupported parts be left out.
    UNSUPPORTED = auto()
    # The part is converted, but not exactly as it was written.
    REMARK = auto()


@dataclass(frozen=True, order=True)
class Location:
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
    _lines: dict[tuple[Location, str], Severity] = field(default_factory=dict)

    def error(self, location: Location, message: str) -> None:
        self._lines[location, message] = Severity.ERROR

    def unsupported(self, location: Location, message: str) -> None:
        self._lines[location, message] = Severity.UNSUPPORTED

    def remark(self, location: Location, message: str) -> None:
        self._lines[location, message] = Severity.REMARK

    def faults(self, *severities: Severity) -> list[Fault]:
        lines = sorted(line for line, severity in self._lines.items() if severity in severities)
        return [Fault(str(location), message) for location, message in lines]


def form_refused(message: str, sheet: str = "") -> FormRefused:
    """Build the error for a problem that stops the import at once."""
    return FormRefused(faults=[Fault(sheet, message)])


def format_row_numbers(numbers: Iterable[int]) -> str:
    """Format row numbers with each run of consecutive numbers as a range."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("–".join(map(str, run)) for run in runs)
