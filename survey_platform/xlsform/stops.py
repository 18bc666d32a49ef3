"""A required note stops people on a screen with nothing to change. Where it can be, that is said at the answer."""

from survey_platform.questionnaires.definition import INPUTS, Document, placed_items
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.xlsform.formulas import Formulas, all_of
from survey_platform.xlsform.outline import Node, Outline
from survey_platform.xlsform.tongues import Tongues


def bring_forward(definition: Document, outline: Outline, formulas: Formulas, tongues: Tongues) -> bool:
    """The note's condition and words become the constraint of the last question that it reads.

    The note stays, since a constraint says nothing of a question that was left empty. Tells whether any did.
    """
    items = {item["name"]: item for _, item in placed_items(definition)}
    asked: dict[str, Node] = {}
    has_changed = False
    for node in outline.questions:
        item = items.get(node.name, {})
        if item.get("type") in INPUTS:
            asked[node.name] = node
        # An export has made any such constraint already.
        elif item.get("blocks") and "blocks" not in node.row.own:
            condition = formulas.translated(node.row, "relevant")
            if last := _last_read(node, condition, asked):
                question, has_changed = items[last.name], True
                question["constraint"] = all_of(question.get("constraint"), f"not({condition})")
                question["constraint_message"] = tongues.joined(
                    "\n", question.get("constraint_message", ""), item["label"]
                )
    return has_changed


def _last_read(note: Node, condition: str, asked: dict[str, Node]) -> Node | None:
    """`None` unless the note is sure to follow from that answer, and the question has no rule of its own."""
    names = set(REFERENCE.findall(condition))
    if not names or not names <= asked.keys():
        return None
    last = max((asked[name] for name in names), key=lambda node: node.row.number)
    return last if note.parent in [*last.lineage()] and "constraint" not in last.row else None
