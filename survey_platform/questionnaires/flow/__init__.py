"""What a set of answers comes to under a definition: what is shown, each item's value, and what is wrong.

It is a pure function of the version, the answers and the `Circumstances`.
"""

from dataclasses import replace

from survey_platform.questionnaires.flow.decisions import Circumstances
from survey_platform.questionnaires.flow.faults import Faults

__all__ = ["Circumstances", "Flow"]


class Flow(Faults):
    """One respondent's answers under one definition. `Decisions`, `Texts` and `Faults` each add one job's methods."""

    def in_language(self, language: str, typing: str = "") -> "Flow":
        if language == self.language and typing in ("", self.typing):
            return self
        circumstances = replace(self._circumstances, language=language, typing=typing or self._circumstances.typing)
        return Flow(self.definition, self.answers, circumstances)
