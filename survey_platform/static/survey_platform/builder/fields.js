// Controls that edit one key of the draft.
import { dropCopiedTranslations } from "./copies.js";
import { h, labelled } from "./dom.js";
import { mark } from "./focus.js";
import { put, type } from "./store.js";
import { setText, textOf } from "./texts.js";

function typedIn(tag, properties, change) {
  const control = h(tag, { autocomplete: "off", ...properties });
  control.oninput = () => type(control, () => change(control.value));
  return control;
}

// A one-line input would drop the line breaks of a text that has them. `after` is called after each change.
export function textControl(holder, key, { language, isLong, after, ...properties } = {}) {
  const value = textOf(holder, key, language);
  return typedIn(isLong || value.includes("\n") ? "textarea" : "input", { value, dir: "auto", ...properties }, (words) => {
    if (!language) dropCopiedTranslations(holder, key);
    setText(holder, key, words, language);
    after?.();
  });
}

export const textField = (holder, key, label, options) => labelled(label, mark(holder, key, textControl(holder, key, options)));

export function expressionField(holder, key, label, help) {
  const properties = { value: holder[key] ?? "", className: "code", spellcheck: false, rows: 1 };
  return labelled(label, mark(holder, key, typedIn("textarea", properties, (text) => put(holder, key, text))), help);
}

export function valueField(holder, key, label, kind, placeholder) {
  const properties = { type: kind, step: kind === "number" ? "any" : undefined, value: holder[key] ?? "", placeholder };
  return labelled(label, typedIn("input", properties, (text) => put(holder, key, text && kind === "number" ? Number(text) : text)));
}

// The key is left out while it has its `usual` value.
export function flagField(holder, key, label, { usual = false, help } = {}) {
  const box = h("input", { type: "checkbox", checked: holder[key] ?? usual });
  box.onchange = () => type(Symbol(), () => put(holder, key, box.checked === usual ? undefined : box.checked));
  return h("label", { className: "flag" }, box, help ? h("span", {}, label, h("small", {}, help)) : label);
}

// For a name or a value, which others refer to: it changes only once it is whole, and not to one that is `taken`.
export function identifier(current, taken, change, properties) {
  const input = h("input", { value: current(), className: "code", required: true, spellcheck: false, ...properties });
  input.oninput = () => input.setCustomValidity(taken().has(input.value) ? "That is in use, or has been." : "");
  input.onchange = () => input.reportValidity() && type(Symbol(), () => change(input.value));
  return input;
}
