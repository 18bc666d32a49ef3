// An item's options, or a matrix's rows.
import { followInDefault, refreshDefault } from "./default-editor.js";
import { ask, button, h, icon } from "./dom.js";
import { flagField, identifier, textControl } from "./fields.js";
import { controlOf, focusOn, mark } from "./focus.js";
import { isUnnamed } from "./names.js";
import { arrows, dropZone, handle } from "./reorder.js";
import { numberIn } from "./slugs.js";
import { edit, items, suggested, type } from "./store.js";
import { remove } from "./structure.js";
import { labelOf, optionsOf } from "./texts.js";
import { shapeOf } from "./types.js";
import { fixValuesReliedOn, followLabels, follows, isFixedMember, newMember, revalue, takenValues, valuesToChange } from "./values.js";

const NOUNS = { options: "Option", rows: "Row" };

const isBlank = (member) => !member.label && isUnnamed(member.value);
const linesOf = (text) => text.split(/\r\n?|\n/).map((line) => line.replace(/^\s*[-*•]\s+/, "").trim()).filter(Boolean);

// They fill the blank ones first, and then follow `after`, or the last.
function insert(item, part, labels, after) {
  const list = item[part];
  edit(() => {
    fixValuesReliedOn(item, part);
    let last = after ?? list.at(-1);
    for (const label of labels) {
      const blank = label && list.find((member) => isBlank(member) && follows(item, part, member));
      if (blank) last = Object.assign(blank, { label });
      else list.splice(list.indexOf(last) + 1, 0, (last = newMember(item, part, label ? { label } : {})));
    }
    followLabels(item, part, { isFinished: true });
    return [last, "label"];
  });
}

function duplicate(item, part, member) {
  edit(() => {
    fixValuesReliedOn(item, part);
    const { id, value, ...keys } = structuredClone(member);
    // Without labels of their own, the copy's alternatives show the one that is typed for it.
    for (const alternative of optionsOf({ options: [keys] }).slice(1)) delete alternative.label;
    const copy = newMember(item, part, isBlank(member) ? keys : { label: labelOf(member), ...keys });
    item[part].splice(item[part].indexOf(member) + 1, 0, copy);
    followLabels(item, part, { isFinished: false });
    return [copy, "label"];
  });
}

function showValues(item, part) {
  for (const member of item[part]) controlOf(member, "value").value = member.value;
  refreshDefault(item);
}

function row(item, part, member, place) {
  const [list, name] = [item[part], `${NOUNS[part]} ${place + 1}`];
  const input = textControl(member, "label", {
    "aria-label": name,
    value: isBlank(member) ? "" : labelOf(member),
    placeholder: name,
    after() {
      followLabels(item, part, { isFinished: false });
      showValues(item, part);
    },
  });
  input.onfocus = () => fixValuesReliedOn(item, part);
  input.onchange = () => {
    // Undo also ends the typing, and by then this item is no longer in the draft.
    const changes = items().includes(item) ? valuesToChange(item, part, { isFinished: true }) : new Map();
    if (!changes.size) return;
    type(input, () => revalue(item, part, changes));
    showValues(item, part);
  };
  input.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || event.shiftKey) return;
    event.preventDefault();
    if (list[place + 1] && isBlank(list[place + 1])) focusOn(list[place + 1], "label");
    else if (!isBlank(member)) insert(item, part, [""], member);
  };
  input.onpaste = (event) => {
    const lines = linesOf(event.clipboardData.getData("text/plain"));
    if (lines.length < 2) return;
    event.preventDefault();
    insert(item, part, lines, member);
  };
  const tools = [
    arrows(member, () => [list], name),
    icon("duplicate", `Duplicate: ${name}`, () => duplicate(item, part, member)),
    icon("delete", `Delete: ${name}`, () => remove(list, member, "label", [item, `add-${part}`], () => followInDefault(item, part, new Map([[member.value, undefined]])))),
  ];
  return dropZone(h("div", { className: "member" }, handle(member, () => [list], name), mark(member, "label", input), tools), list, member);
}

export function membersEditor(item, part) {
  const noun = NOUNS[part].toLowerCase();
  item[part] ||= [];
  const paste = async () => {
    const control = h("textarea", { rows: 10, dir: "auto" });
    const text = await ask({ title: `Paste ${part}`, text: "From a document or a spreadsheet's column.", label: "One a line", control, confirm: "Add them" });
    if (text?.trim()) insert(item, part, linesOf(text));
  };
  return h("fieldset", {}, h("legend", {}, `${NOUNS[part]}s`),
    item[part].map((member, place) => row(item, part, member, place)),
    h("p", { className: "row" },
      mark(item, `add-${part}`, button(`Add ${part === "rows" ? "a" : "an"} ${noun}`, () => insert(item, part, [""]))),
      button("Paste a list", paste, { className: "link" })));
}

// What is stored for each, which most authors never need to see.
export function valuesEditor(item, part) {
  const rows = item[part].map((member, place) => {
    const change = (text) => {
      suggested.delete(member);
      revalue(item, part, new Map([[member, String(numberIn(text)) === text ? (numberIn(text) ?? text) : text]]));
    };
    const properties = { readOnly: isFixedMember(item, part, member) };
    const value = identifier(() => member.value, () => takenValues(item, part, member), change, properties);
    return h("div", { className: "row" },
      h("label", { className: "pair" }, h("span", {}, `Value of ${NOUNS[part].toLowerCase()} ${place + 1}`), mark(member, "value", value)),
      shapeOf(item.type) === "list" && flagField(member, "exclusive", "Rules out the others"));
  });
  return h("fieldset", {}, h("legend", {}, `Stored values of the ${part}`), rows);
}
