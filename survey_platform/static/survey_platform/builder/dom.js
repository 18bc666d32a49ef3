// Helpers that build DOM elements. A string always becomes text, never markup.
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (/^(aria-|data-|role$|list$)/.test(key)) element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

export const byId = (id) => document.getElementById(id);

export const button = (text, onclick, properties) => h("button", { type: "button", className: "plain", onclick, ...properties }, text);

export const icon = (name, label, onclick, properties) =>
  button("", onclick, { className: `icon ${name}`, title: label, "aria-label": label, ...properties });

export const labelled = (text, control, help) =>
  h("label", { className: "field" }, h("span", {}, text), control, help && h("small", {}, help));

// Builds a select. `choices` are pairs of a value and its label.
export function menu(choices, chosen, choose, properties) {
  const options = choices.map(([value, text]) => h("option", { selected: value === chosen }, text));
  return h("select", { onchange: ({ target }) => choose(choices[target.selectedIndex][0]), ...properties }, options);
}

export function announce(text) {
  byId("announcer").textContent = text;
}

// Shows a dialog. Resolves to what was typed in `control`, to true if there is no control, or to null on Cancel.
export function ask({ title, text, label, control, confirm }) {
  const cancel = button("Cancel", () => dialog.close());
  const form = h("form", { method: "dialog" }, h("h2", {}, title), h("p", {}, text), control && labelled(label, control),
    h("p", { className: "decision" }, h("button", { className: "action", value: "yes" }, confirm), cancel));
  const dialog = h("dialog", { "aria-label": title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue ? (control?.value ?? true) : null);
    };
  });
}

// Replaces the children of `root`, and moves the focus to the control that has the index of the focused one.
export function redraw(root, ...children) {
  const controls = () => [...root.querySelectorAll("input, select, textarea, button, summary, [tabindex]")];
  const index = controls().indexOf(document.activeElement);
  root.replaceChildren(...children.flat(Infinity).filter(Boolean));
  if (index >= 0) (controls()[index] ?? controls().at(-1))?.focus({ preventScroll: true });
}
