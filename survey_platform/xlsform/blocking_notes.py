"""Turns required notes into constraints, so that a respondent is stopped at an answer that they can change."""

from survey_platform.questionnaires.definition import INPUTS, Document, placed_items
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.xlsform.formulas import Formulas, all_of
from survey_platform.xlsform.languages import Languages
from survey_platform.xlsform.outline import Node, Outline


def copy_to_constraints(definition: Document, outline: Outline, formulas: Formulas, languages: Languages) -> bool:
    """Copy each blocking note's condition and text to the constraint of the last question that it refers to.

    The note stays, since a constraint is not checked for an empty answer. Returns whether anything changed.
    """
    items = {item["name"]: item for _, item in placed_items(definition)}
    asked: dict[str, Node] = {}
    has_changed = False
    for node in outline.questions:
        item = items.get(node.name, {})
        if item.get("type") in INPUTS:
            asked[node.name] = node
        # Skip a note from one of our exports, which already has any such constraint.
        elif item.get("blocks") and "blocks" not in node.row.extras:
            condition = formulas.translate(node.row, "relevant")
            if last := _question_to_constrain(node, condition, asked):
                question, has_changed = items[last.name], True
                question["constraint"] = all_of(question.get("constraint"), f"not({condition})")
                message = question.get("constraint_message", "")
                question["constraint_message"] = languages.joined("\n", message, item["label"])
    return has_changed


def _question_to_constrain(note: Node, condition: str, asked: dict[str, Node]) -> Node | None:
    """Return the last question in the condition, if it has no constraint and the note is sure to follow it."""
    names = set(REFERENCE.findall(condition))
    if not names or not names <= asked.keys():
        return None
    last = max((asked[name] for name in names), key=lambda node: node.row.number)
    return last if note.parent in [*last.path_to_root()] and "constraint" not in last.row else None
