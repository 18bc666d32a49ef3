"""A row of the survey sheet as the items that do its work: mostly one, sometimes two or none."""

from dataclasses import dataclass, field

from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import Document, Type, given, load_item, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.types import ITEM_TYPES, Shape, type_named
from survey_platform.questionnaires.wording import BadValue
from survey_platform.xlsform import defaults, idioms, kinds
from survey_platform.xlsform.choices import Choices
from survey_platform.xlsform.formulas import Formulas, all_of, is_dynamic, source_of, unbracketed
from survey_platform.xlsform.outline import Names, Node
from survey_platform.xlsform.ranges import PARAMETERS, range_keys
from survey_platform.xlsform.report import Report
from survey_platform.xlsform.tongues import Tongues
from survey_platform.xlsform.workbook import Row


@dataclass
class Questions:
    report: Report
    names: Names
    formulas: Formulas
    tongues: Tongues
    choices: Choices
    # By an item's name, the row that it came from.
    origins: dict[str, Row] = field(default_factory=dict)

    def items(self, node: Node) -> list[Document]:
        row = node.row
        if node.name in self.formulas.left_out:
            self.formulas.take(row, source_of(node))
            row.take_all()
            return []
        if row.take("save_to"):
            self.report.unsupported(row.at("save_to"), "Entities are external data, which is not supported.")
        shared = {
            "name": node.name,
            "type": None,
            "label": self.tongues.take(row, "label") or self.tongues.take(row, "hint"),
            "hint": self.tongues.take(row, "hint") if "label" in row else None,
            "relevant": self.formulas.take(row, "relevant"),
        }
        items = [given(each) for each in self._read(node, shared)]
        self.origins |= {item["name"]: row for item in items}
        return items

    def _read(self, node: Node, shared: Document) -> list[Document]:
        row, kind = node.row, node.kind.name
        if kind in kinds.MOMENTS:
            return [_calculation(shared, kinds.MOMENTS[kind])]
        if kind in kinds.DEVICE:
            self.report.remark(row.at(), "Nothing is recorded about a respondent's device, so this stays empty.")
            return [_calculation(shared, "''")]
        if node.is_computed:
            return self._computed(node, shared)
        # With the appearance `label`, a choice is only the heading of those under it.
        if kind == "note" or row.says("read_only") or (kind in kinds.LISTED and node.appears("label")):
            return [self._note(node, shared) if shared["label"] else _calculation(shared, "''")]
        item = self._input(node, shared)
        return [item, self._other(node, item)] if node.kind.or_other and "options" in item else [item]

    def _computed(self, node: Node, shared: Document) -> list[Document]:
        row, column = node.row, source_of(node)
        if column == "calculation" or is_dynamic(row.peek("default")):
            expression = self.formulas.take(row, column) or "''"
        else:
            expression = idioms.literal(row.take("default"))
        if column == "default" and is_dynamic(row.peek("default")):
            expression = f"once({expression})"
        elif column == "calculation":
            expression = _triggered(expression, self.formulas.take(row, "trigger") or "")
        row.taken |= {"required", "read_only"}
        if node.kind.name in kinds.CALCULATED or not shared["label"]:
            return [_calculation(shared, expression)]
        shown = {
            "name": self.names.free(f"{node.name[:90]}_shown"),
            "type": Type.NOTE,
            "label": self.tongues.joined("\n", shared["label"], f"${{{node.name}}}"),
        }
        return [_calculation(shared, expression), shared | shown]

    def _note(self, node: Node, shared: Document) -> Document:
        """A required note is XLSForm's way to stop someone whose answers contradict each other."""
        row = node.row
        row.take("read_only")
        note = shared | {"type": Type.HTML if row.own.get("type") == Type.HTML else Type.NOTE}
        if "label" in node.appearances or not row.says("required"):
            return note
        conditional = [each.row for each in node.lineage() if "relevant" in each.row]
        if row.own.get("blocks") or (
            conditional and not any(self.formulas.obstacle(each, "relevant") for each in conditional)
        ):
            return note | {"blocks": True}
        self.report.remark(row.at("required"), "This takes no answer and would stop everyone, so it is only shown.")
        return note

    def _input(self, node: Node, shared: Document) -> Document:
        row = node.row
        item = shared | self._typed_keys(node)
        required = self.formulas.take(row, "required")
        item |= {
            "required": {"true()": True, "1": True, "false()": None, "0": None}.get(required or "", required),
            "required_message": self.tongues.take(row, "required_message"),
            "constraint": all_of(item.get("constraint"), self.formulas.take(row, "constraint")),
            "constraint_message": self.tongues.take(row, "constraint_message"),
        }
        item = _restored(item, row)
        if row.own.get("own_address") is True and "own_address" in type_named(item["type"]).keys:
            item["own_address"] = True
        elif row.own.get("own_address"):
            self.report.remark(row.at(), "This is no longer an e-mail question, so it is not the respondent's address.")
        if "calculation" in row:
            row.take("trigger")
            self.report.remark(row.at("calculation"), "It gives the first value, which the respondent may change.")
            return item | {"default_expression": self.formulas.take(row, "calculation")}
        if is_dynamic(row.peek("default")):
            expression, fallback = _without_fallback(self.formulas.take(row, "default") or "", row)
            if REFERENCE.search(expression) and "default" not in row.originals:
                message = "ODK works this out when the form is opened. Here it uses the answers given before it."
                self.report.remark(row.at("default"), message)
            return item | {"default_expression": expression, "default": self._default(item, row, fallback)}
        return item | {"default": self._default(item, row, row.take("default"))}

    def _typed_keys(self, node: Node) -> Document:
        row, kind = node.row, node.kind.name
        if kind in kinds.LISTED:
            columns = self.choices.columns_in(self.formulas.written(row, "choice_filter"))
            option_filter = self.formulas.take(row, "choice_filter", columns)
            options = self.choices.options(node, columns if option_filter else ())
            return {"type": kinds.LISTED[kind], "options": options, "option_filter": option_filter}
        if kind == "acknowledge":
            return {"type": Type.SELECT_ONE, "options": [{"value": "OK"}]}
        if kind == "range":
            is_scale = node.appears("rating", "likert") or row.own.get("type") == Type.RATING
            try:
                return range_keys(node.parameters(*PARAMETERS), is_scale=is_scale)
            except ValueError as error:
                self.report.mistake(row.at("parameters"), str(error))
        if kind == "barcode":
            self.report.remark(row.at(), "The code is typed, not scanned.")
        if kind == "text" and (node.appears("multiline") or row.take("rows") or "rows" in node.parameters("rows")):
            return {"type": Type.LONG_TEXT}
        return kinds.PRESETS.get(kind) or {"type": kinds.PLAIN[kind]}

    def _default(self, item: Document, row: Row, text: str) -> object:
        if not text:
            return None
        known = {idioms.choice_name(option["value"]): option["value"] for option in item.get("options") or ()}
        value: object = known.get(text, text)
        if type_named(item["type"]).shape in (Shape.LIST, Shape.ORDER):
            value = [known.get(each, each) for each in text.split()]
        # Limits from the own column have not been checked yet.
        keys = {key: item[key] for key in item.keys() - row.own.keys() if key in ("options", "min", "max")}
        try:
            value = value if known else defaults.respelled(item["type"], text)
            return values.clean(load_item(keys | {"name": "_", "type": item["type"]}, self.tongues.tags[0]), value)
        except BadValue as fault:
            self.report.remark(row.at("default"), f"Is not used, since it would be refused: {fault.message}")
            return None

    def _other(self, node: Node, item: Document) -> Document:
        if all(spelled(option["value"]) != "other" for option in item["options"]):
            item["options"].append({"value": "other", "label": "Other"})
        return {
            "name": self.names.free(f"{node.name}_other"),
            "type": Type.TEXT,
            "label": "Specify other.",
            "relevant": f"selected(${{{node.name}}}, 'other')",
        }


def _calculation(shared: Document, expression: str) -> Document:
    return shared | {"type": Type.CALCULATE, "calculation": expression}


def _triggered(expression: str, trigger: str) -> str:
    """It waits for its trigger to be answered. One that reads no answer, such as `now()`, then stays as it is."""
    if not (condition := " or ".join(f"${{{name}}} != ''" for name in REFERENCE.findall(trigger))):
        return expression
    waiting = f"if({condition}, {expression}, '')"
    return waiting if REFERENCE.search(expression) else f"once({waiting})"


def _without_fallback(expression: str, row: Row) -> tuple[str, str]:
    """An export writes a default expression and the plain default behind it as one."""
    text = str(row.own.get("default", ""))
    if "default" in row.own and row.peek("default") == f"string({idioms.literal(text)})":
        return "", text
    start, end = "coalesce(", f", {idioms.literal(text)})"
    if "default" in row.own and expression.startswith(start) and expression.endswith(end):
        return expression.removeprefix(start).removesuffix(end), text
    return expression, ""


def _restored(item: Document, row: Row) -> Document:
    """An exported item with its own type and limits again, unless its constraint has been changed since."""
    own = {key: row.own[key] for key in idioms.LIMITS if key in row.own}
    name, kind = str(row.own.get("type")), idioms.declared_type(row.own)
    if kind.value_type is bool and item["type"] is Type.SELECT_ONE:
        return item | {"type": Type(name), "options": None, "exclusive": row.own.get("exclusive")}
    is_own_type = name in ITEM_TYPES.keys() - kinds.RECOGNISED and kind.shape is Shape.SCALAR
    if is_own_type and item["type"] == kinds.item_type_for(kind.xlsform_type):
        own["type"] = Type(name)
    limits, constraint = idioms.limits_of(item | own), item["constraint"] or ""
    if limits and constraint == limits:
        return item | own | {"constraint": None}
    if limits and constraint.startswith(f"{limits} and (") and constraint.endswith(")"):
        return item | own | {"constraint": unbracketed(constraint.removeprefix(f"{limits} and "))}
    return item | {"type": own["type"]} if "type" in own and constraint.startswith(kind.xlsform_constraint) else item
