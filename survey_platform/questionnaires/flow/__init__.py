"""Applies a definition's logic to a set of answers: what is shown, each item's value, and which are invalid.

The result is a pure function of the version, the answers and the `Circumstances`.
"""

from dataclasses import replace

from survey_platform.questionnaires.flow.decisions import Circumstances
from survey_platform.questionnaires.flow.faults import Faults

__all__ = ["Circumstances", "Flow"]


class Flow(Faults):
    """Evaluates one respondent's answers under a definition. Its methods are in `Decisions`, `Texts` and `Faults`."""

    def in_language(self, language: str, typing: str = "") -> "Flow":
        if language == self.language and typing in ("", self.typing):
            return self
        circumstances = replace(self._circumstances, language=language, typing=typing or self._circumstances.typing)
        return Flow(self.definition, self.answers, circumstances)
