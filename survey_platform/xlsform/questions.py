"""Imports a row of the survey sheet as items: usually one, but sometimes two or none."""

from dataclasses import dataclass, field

from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import Document, Type, given, load_item, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.types import ITEM_TYPES, Shape, type_named
from survey_platform.questionnaires.wording import BadValue
from survey_platform.xlsform import conventions, defaults, row_types
from survey_platform.xlsform.choices import Choices
from survey_platform.xlsform.formulas import Formulas, all_of, formula_column, is_dynamic, strip_brackets
from survey_platform.xlsform.languages import Languages
from survey_platform.xlsform.outline import Node, UniqueNames
from survey_platform.xlsform.ranges import PARAMETERS, range_keys
from survey_platform.xlsform.report import Report
from survey_platform.xlsform.workbook import Row


@dataclass
class Questions:
    report: Report
    names: UniqueNames
    formulas: Formulas
    languages: Languages
    choices: Choices
    # The row that each item came from, by the item's name.
    origins: dict[str, Row] = field(default_factory=dict)

    def items(self, node: Node) -> list[Document]:
        row = node.row
        if node.name in self.formulas.left_out:
            self.formulas.take(row, formula_column(node))
            row.take_all()
            return []
        if row.take("save_to"):
            self.report.unsupported(row.at("save_to"), "Entities are external data, which is not supported.")
        shared = {
            "name": node.name,
            "type": None,
            "label": self.languages.take(row, "label") or self.languages.take(row, "hint"),
            "hint": self.languages.take(row, "hint") if "label" in row else None,
            "relevant": self.formulas.take(row, "relevant"),
        }
        items = [given(item) for item in self._read(node, shared)]
        self.origins |= {item["name"]: row for item in items}
        return items

    def _read(self, node: Node, shared: Document) -> list[Document]:
        row, kind = node.row, node.kind.name
        if kind in row_types.TIMESTAMPS:
            return [_calculation(shared, row_types.TIMESTAMPS[kind])]
        if kind in row_types.DEVICE:
            self.report.remark(row.at(), "Nothing is recorded about a respondent's device, so this stays empty.")
            return [_calculation(shared, "''")]
        if node.is_computed:
            return self._computed(node, shared)
        # With the appearance `label`, a choice is only the heading of those under it.
        is_note = kind == "note" or row.is_yes("read_only")
        if is_note or (kind in row_types.WITH_CHOICES and node.has_appearance("label")):
            return [self._note(node, shared) if shared["label"] else _calculation(shared, "''")]
        item = self._input(node, shared)
        return [item, self._add_other_option(node, item)] if node.kind.or_other and "options" in item else [item]

    def _computed(self, node: Node, shared: Document) -> list[Document]:
        row, column = node.row, formula_column(node)
        if column == "calculation" or is_dynamic(row.peek("default")):
            expression = self.formulas.take(row, column) or "''"
        else:
            expression = conventions.literal(row.take("default"))
        if column == "default" and is_dynamic(row.peek("default")):
            expression = f"once({expression})"
        elif column == "calculation":
            expression = _wait_for_trigger(expression, self.formulas.take(row, "trigger") or "")
        row.taken |= {"required", "read_only"}
        if node.kind.name in row_types.CALCULATED or not shared["label"]:
            return [_calculation(shared, expression)]
        shown = {
            "name": self.names.allocate(f"{node.name[:90]}_shown"),
            "type": Type.NOTE,
            "label": self.languages.joined("\n", shared["label"], f"${{{node.name}}}"),
        }
        return [_calculation(shared, expression), shared | shown]

    def _note(self, node: Node, shared: Document) -> Document:
        """Import a note. XLSForm uses a required note to block a respondent whose answers contradict each other."""
        row = node.row
        row.take("read_only")
        note = shared | {"type": Type.HTML if row.extras.get("type") == Type.HTML else Type.NOTE}
        if "label" in node.appearances or not row.is_yes("required"):
            return note
        conditional = [outer.row for outer in node.path_to_root() if "relevant" in outer.row]
        is_unsupported = any(self.formulas.why_unsupported(outer, "relevant") for outer in conditional)
        if row.extras.get("blocks") or (conditional and not is_unsupported):
            return note | {"blocks": True}
        self.report.remark(row.at("required"), "This takes no answer and would stop everyone, so it is only shown.")
        return note

    def _input(self, node: Node, shared: Document) -> Document:
        row = node.row
        item = shared | self._keys_for_type(node)
        required = self.formulas.take(row, "required")
        item |= {
            "required": {"true()": True, "1": True, "false()": None, "0": None}.get(required or "", required),
            "required_message": self.languages.take(row, "required_message"),
            "constraint": all_of(item.get("constraint"), self.formulas.take(row, "constraint")),
            "constraint_message": self.languages.take(row, "constraint_message"),
        }
        item = _restore_exported(item, row)
        if row.extras.get("own_address") is True and "own_address" in type_named(item["type"]).keys:
            item["own_address"] = True
        elif row.extras.get("own_address"):
            self.report.remark(row.at(), "This is no longer an e-mail question, so it is not the respondent's address.")
        if "calculation" in row:
            row.take("trigger")
            self.report.remark(row.at("calculation"), "It gives the first value, which the respondent may change.")
            return item | {"default_expression": self.formulas.take(row, "calculation")}
        if is_dynamic(row.peek("default")):
            expression, fallback = _split_fallback(self.formulas.take(row, "default") or "", row)
            if REFERENCE.search(expression) and "default" not in row.originals:
                message = "ODK works this out when the form is opened. Here it uses the answers given before it."
                self.report.remark(row.at("default"), message)
            return item | {"default_expression": expression, "default": self._default(item, row, fallback)}
        return item | {"default": self._default(item, row, row.take("default"))}

    def _keys_for_type(self, node: Node) -> Document:
        row, kind = node.row, node.kind.name
        if kind in row_types.WITH_CHOICES:
            columns = self.choices.columns_in(self.formulas.normalised(row, "choice_filter"))
            option_filter = self.formulas.take(row, "choice_filter", columns)
            options = self.choices.options(node, columns if option_filter else ())
            return {"type": row_types.WITH_CHOICES[kind], "options": options, "option_filter": option_filter}
        if kind == "acknowledge":
            return {"type": Type.SELECT_ONE, "options": [{"value": "OK"}]}
        if kind == "range":
            is_scale = node.has_appearance("rating", "likert") or row.extras.get("type") == Type.RATING
            try:
                return range_keys(node.parameters(*PARAMETERS), is_scale=is_scale)
            except ValueError as error:
                self.report.error(row.at("parameters"), str(error))
        if kind == "barcode":
            self.report.remark(row.at(), "The code is typed, not scanned.")
        if kind == "text" and (
            node.has_appearance("multiline") or row.take("rows") or "rows" in node.parameters("rows")
        ):
            return {"type": Type.LONG_TEXT}
        return row_types.PRESETS.get(kind) or {"type": row_types.PLAIN[kind]}

    def _default(self, item: Document, row: Row, text: str) -> object:
        if not text:
            return None
        known = {conventions.choice_name(option["value"]): option["value"] for option in item.get("options") or ()}
        value: object = known.get(text, text)
        if type_named(item["type"]).shape in (Shape.LIST, Shape.ORDER):
            value = [known.get(name, name) for name in text.split()]
        # Skip limits from the extras column, which have not been checked yet.
        keys = {key: item[key] for key in item.keys() - row.extras.keys() if key in ("options", "min", "max")}
        try:
            value = value if known else defaults.parse_default(item["type"], text)
            return values.clean(load_item(keys | {"name": "_", "type": item["type"]}, self.languages.tags[0]), value)
        except BadValue as fault:
            self.report.remark(row.at("default"), f"Is not used, since it would be refused: {fault.message}")
            return None

    def _add_other_option(self, node: Node, item: Document) -> Document:
        if all(spelled(option["value"]) != "other" for option in item["options"]):
            item["options"].append({"value": "other", "label": "Other"})
        return {
            "name": self.names.allocate(f"{node.name}_other"),
            "type": Type.TEXT,
            "label": "Specify other.",
            "relevant": f"selected(${{{node.name}}}, 'other')",
        }


def _calculation(shared: Document, expression: str) -> Document:
    return shared | {"type": Type.CALCULATE, "calculation": expression}


def _wait_for_trigger(expression: str, trigger: str) -> str:
    """Make a calculation wait until its trigger is answered. One that reads no answer, like `now()`, runs once."""
    if not (condition := " or ".join(f"${{{name}}} != ''" for name in REFERENCE.findall(trigger))):
        return expression
    waiting = f"if({condition}, {expression}, '')"
    return waiting if REFERENCE.search(expression) else f"once({waiting})"


def _split_fallback(expression: str, row: Row) -> tuple[str, str]:
    """Split an exported default into its expression and the plain value that it falls back to."""
    text = str(row.extras.get("default", ""))
    if "default" in row.extras and row.peek("default") == f"string({conventions.literal(text)})":
        return "", text
    start, end = "coalesce(", f", {conventions.literal(text)})"
    if "default" in row.extras and expression.startswith(start) and expression.endswith(end):
        return expression.removeprefix(start).removesuffix(end), text
    return expression, ""


def _restore_exported(item: Document, row: Row) -> Document:
    """Restore an exported item's original type and limits, unless its constraint has been edited."""
    extras = {key: row.extras[key] for key in conventions.LIMITS if key in row.extras}
    name, declared = str(row.extras.get("type")), conventions.declared_type(row.extras)
    if declared.value_type is bool and item["type"] is Type.SELECT_ONE:
        return item | {"type": Type(name), "options": None, "exclusive": row.extras.get("exclusive")}
    is_own_type = name in ITEM_TYPES.keys() - row_types.RECOGNISED and declared.shape is Shape.SCALAR
    if is_own_type and item["type"] == row_types.item_type_for(declared.xlsform_type):
        extras["type"] = Type(name)
    limits, constraint = conventions.limits_constraint(item | extras), item["constraint"] or ""
    if limits and constraint == limits:
        return item | extras | {"constraint": None}
    if limits and constraint.startswith(f"{limits} and (") and constraint.endswith(")"):
        return item | extras | {"constraint": strip_brackets(constraint.removeprefix(f"{limits} and "))}
    keeps_type = "type" in extras and constraint.startswith(declared.xlsform_constraint)
    return item | {"type": extras["type"]} if keeps_type else item
