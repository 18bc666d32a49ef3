// The editor of a question's starting answer, which is its `default`.
import { h, labelled, menu } from "./dom.js";
import { valueField } from "./fields.js";
import { controlOf, registerControl } from "./focus.js";
import { edit, put } from "./store.js";
import { labelOf } from "./texts.js";
import { answerInput, familyOf, shapeOf } from "./types.js";

const TITLE = "Starting answer";

// A list or a map with nothing in it is no answer.
const setDefault = (item, value) => put(item, "default", typeof value === "object" && !Object.keys(value).length ? undefined : value);
const choicesOf = (item) => item.options.map((option) => [option.value, labelOf(option)]);
const oneOf = (choices, chosen, choose) => menu([[undefined, "(no answer)"], ...choices], chosen, (value) => edit(() => choose(value)));
const group = (fields) => h("fieldset", {}, h("legend", {}, TITLE), fields);

function tick(label, checked, change) {
  const onchange = ({ target }) => edit(() => change(target.checked));
  return h("label", { className: "flag" }, h("input", { type: "checkbox", checked, onchange }), label);
}

function checkboxList(item) {
  const chosen = [item.default ?? []].flat();
  const choose = (value, isOn) => setDefault(item, isOn ? [...chosen, value] : chosen.filter((other) => other !== value));
  return group(choicesOf(item).map(([value, label]) => tick(label, chosen.includes(value), (isOn) => choose(value, isOn))));
}

function rowMenus(item) {
  const choose = (row, value) => {
    const chosen = { ...item.default };
    put(chosen, row.value, value);
    setDefault(item, chosen);
  };
  return group(item.rows.map((row) => labelled(labelOf(row), oneOf(choicesOf(item), item.default?.[row.value], (value) => choose(row, value)))));
}

function orderCheckbox(item) {
  const order = item.options.map((option) => option.value);
  const isSet = "default" in item;
  const label = isSet && String(item.default) !== String(order) ? `Start in the order ${item.default}` : "Start in the order above";
  return tick(label, isSet, (isOn) => setDefault(item, isOn ? order : undefined));
}

function control(item) {
  const single = (choices) => labelled(TITLE, oneOf(choices, item.default, (value) => setDefault(item, value)));
  if (familyOf(item.type) === "boolean") return single([[true, "Yes"], [false, "No"]]);
  switch (shapeOf(item.type)) {
    case "choice": return single(choicesOf(item));
    case "list": return checkboxList(item);
    case "map": return rowMenus(item);
    case "order": return orderCheckbox(item);
    default: return valueField(item, "default", TITLE, answerInput(item.type));
  }
}

// Typing in an option redraws nothing, so these controls are drawn again as its label and value change.
export const defaultEditor = (item) => registerControl(item, "default", h("div", {}, control(item)));
export const refreshDefault = (item) => controlOf(item, "default")?.replaceChildren(control(item));

// Returns the item's starting answer converted to another type, or undefined if that type cannot hold it.
export function defaultAs(item, type) {
  const [from, to, value] = [shapeOf(item.type), shapeOf(type), item.default];
  if (value == null) return undefined;
  const chosen = familyOf(item.type) === "boolean" ? [value ? "yes" : "no"] : { choice: [value], list: value }[from];
  if (chosen) return { list: chosen, choice: chosen.length === 1 ? chosen[0] : undefined }[to];
  if (from !== "scalar") return undefined;
  if (familyOf(type) === "text") return String(value);
  return familyOf(type) === familyOf(item.type) && answerInput(type) === answerInput(item.type) ? value : undefined;
}

// Updates the starting answer. `changes` maps old values of options or rows to new ones, or to undefined if deleted.
export function followInDefault(item, part, changes) {
  if (item.default == null) return;
  const byText = new Map([...changes].map(([before, after]) => [String(before), after]));
  const followed = (value, among = changes) => (among.has(value) ? among.get(value) : value);
  if (shapeOf(item.type) === "map") {
    const pairs = Object.entries(item.default).map(([row, value]) => (part === "rows" ? [followed(row, byText), value] : [row, followed(value)]));
    setDefault(item, Object.fromEntries(pairs.filter((pair) => !pair.includes(undefined))));
  } else {
    setDefault(item, Array.isArray(item.default) ? item.default.map((value) => followed(value)).filter((other) => other !== undefined) : followed(item.default));
  }
}
