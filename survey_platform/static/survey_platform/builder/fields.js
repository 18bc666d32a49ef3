// Controls that edit one key of the draft.
import { dropCopiedTranslations } from "./copied-translations.js";
import { h, labelled } from "./dom.js";
import { registerControl } from "./focus.js";
import { put, editInPlace } from "./store.js";
import { setText, textOf } from "./texts.js";

function liveInput(tag, properties, change) {
  const control = h(tag, { autocomplete: "off", ...properties });
  control.oninput = () => editInPlace(control, () => change(control.value));
  return control;
}

// A one-line input would drop the line breaks of a text that has them. `after` is called after each change.
export function textControl(holder, key, { language, isLong, after, ...properties } = {}) {
  const value = textOf(holder, key, language);
  return liveInput(isLong || value.includes("\n") ? "textarea" : "input", { value, dir: "auto", ...properties }, (words) => {
    if (!language) dropCopiedTranslations(holder, key);
    setText(holder, key, words, language);
    after?.();
  });
}

export const textField = (holder, key, label, options) => labelled(label, registerControl(holder, key, textControl(holder, key, options)));

export function expressionField(holder, key, label, help) {
  const properties = { value: holder[key] ?? "", className: "code", spellcheck: false, rows: 1 };
  return labelled(label, registerControl(holder, key, liveInput("textarea", properties, (text) => put(holder, key, text))), help);
}

export function valueField(holder, key, label, kind, placeholder) {
  const properties = { type: kind, step: kind === "number" ? "any" : undefined, value: holder[key] ?? "", placeholder };
  return labelled(label, liveInput("input", properties, (text) => put(holder, key, text && kind === "number" ? Number(text) : text)));
}

// The key is left out while it has its `usual` value.
export function flagField(holder, key, label, { usual = false, help } = {}) {
  const box = h("input", { type: "checkbox", checked: holder[key] ?? usual });
  box.onchange = () => editInPlace(Symbol(), () => put(holder, key, box.checked === usual ? undefined : box.checked));
  return h("label", { className: "flag" }, box, help ? h("span", {}, label, h("small", {}, help)) : label);
}

// An input for a name or a value. Others refer to it, so it changes only when typing ends, and never to one that is `taken`.
export function identifier(current, taken, change, properties) {
  const input = h("input", { value: current(), className: "code", required: true, spellcheck: false, ...properties });
  input.oninput = () => input.setCustomValidity(taken().has(input.value) ? "That is in use, or has been." : "");
  input.onchange = () => input.reportValidity() && editInPlace(Symbol(), () => change(input.value));
  return input;
}
