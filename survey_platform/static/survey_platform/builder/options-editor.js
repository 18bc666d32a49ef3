// The editor of an item's options or a matrix's rows. `part` is "options" or "rows", and a member is one of them.
import { followInDefault, refreshDefault } from "./default-editor.js";
import { ask, button, h, icon } from "./dom.js";
import { flagField, identifier, textControl } from "./fields.js";
import { controlOf, focusOn, registerControl } from "./focus.js";
import { isUnnamed } from "./names.js";
import { arrows, dropZone, handle } from "./reorder.js";
import { numberIn } from "./slugs.js";
import { edit, items, suggested, editInPlace } from "./store.js";
import { remove } from "./structure.js";
import { labelOf, optionsOf } from "./texts.js";
import { shapeOf } from "./types.js";
import { freezeValuesInUse, followLabels, follows, isPublishedMember, newMember, changeValues, takenValues, valuesToChange } from "./values.js";

const NOUNS = { options: "Option", rows: "Row" };

const isBlank = (member) => !member.label && isUnnamed(member.value);
const linesOf = (text) => text.split(/\r\n?|\n/).map((line) => line.replace(/^\s*[-*•]\s+/, "").trim()).filter(Boolean);

// Adds labels. They fill the blank members first, and the rest go after `after`, or at the end.
function insert(item, part, labels, after) {
  const list = item[part];
  edit(() => {
    freezeValuesInUse(item, part);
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
    freezeValuesInUse(item, part);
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

function row(item, part, member, index) {
  const [list, name] = [item[part], `${NOUNS[part]} ${index + 1}`];
  const input = textControl(member, "label", {
    "aria-label": name,
    value: isBlank(member) ? "" : labelOf(member),
    placeholder: name,
    after() {
      followLabels(item, part, { isFinished: false });
      showValues(item, part);
    },
  });
  input.onfocus = () => freezeValuesInUse(item, part);
  input.onchange = () => {
    // Undo also ends the typing, and by then this item is no longer in the draft.
    const changes = items().includes(item) ? valuesToChange(item, part, { isFinished: true }) : new Map();
    if (!changes.size) return;
    editInPlace(input, () => changeValues(item, part, changes));
    showValues(item, part);
  };
  input.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || event.shiftKey) return;
    event.preventDefault();
    if (list[index + 1] && isBlank(list[index + 1])) focusOn(list[index + 1], "label");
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
  return dropZone(h("div", { className: "member" }, handle(member, () => [list], name), registerControl(member, "label", input), tools), list, member);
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
    item[part].map((member, index) => row(item, part, member, index)),
    h("p", { className: "row" },
      registerControl(item, `add-${part}`, button(`Add ${part === "rows" ? "a" : "an"} ${noun}`, () => insert(item, part, [""]))),
      button("Paste a list", paste, { className: "link" })));
}

// The editor of the members' stored values, which most authors never need to see.
export function valuesEditor(item, part) {
  const rows = item[part].map((member, index) => {
    const change = (text) => {
      suggested.delete(member);
      changeValues(item, part, new Map([[member, String(numberIn(text)) === text ? (numberIn(text) ?? text) : text]]));
    };
    const properties = { readOnly: isPublishedMember(item, part, member) };
    const value = identifier(() => member.value, () => takenValues(item, part, member), change, properties);
    return h("div", { className: "row" },
      h("label", { className: "pair" }, h("span", {}, `Value of ${NOUNS[part].toLowerCase()} ${index + 1}`), registerControl(member, "value", value)),
      shapeOf(item.type) === "list" && flagField(member, "exclusive", "Rules out the others"));
  });
  return h("fieldset", {}, h("legend", {}, `Stored values of the ${part}`), rows);
}
