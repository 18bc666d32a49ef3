// Keeps copies of unsent forms in localStorage. Each load of a page has its own copy, stored under the form's key.
import { state } from "./screens.js";

const PREFIX = "survey-platform:unsent:";
// A copy is put straight back into a form only if these hidden fields are equal in both.
const POSITION_FIELDS = ["version", "screen", "step", "revision", "formatter"];

// A browser may refuse storage, or have no room. The page then warns before it is left, as it does anyway.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

function lastSignOut() {
  return document.cookie.match(/(?:^|; )last_sign_out=(\w+)/)?.[1] ?? "";
}

export function copyOf(form) {
  return {
    key: form.elements.key.value,
    questionnaire: state.dataset.questionnaire,
    path: location.pathname,
    search: new URL(form.getAttribute("action"), location.href).search,
    account: form.elements.account.value,
    lastSignOut: lastSignOut(),
    at: Date.now(),
    fields: new URLSearchParams(new FormData(form)).toString(),
  };
}

export function save(copy) {
  withStorage((storage) => storage.setItem(PREFIX + copy.key, JSON.stringify(copy)));
}

export function remove(key) {
  withStorage((storage) => storage.removeItem(PREFIX + key));
}

// Returns this visitor's copies for this questionnaire, oldest first. Copies from before a sign-out are removed.
export function load() {
  const names = withStorage(Object.keys)?.filter((name) => name.startsWith(PREFIX)) ?? [];
  const copies = names.map((name) => withStorage((storage) => JSON.parse(storage.getItem(name)))).filter(Boolean);
  const { questionnaire, account } = state.dataset;
  for (const copy of copies) if (copy.lastSignOut !== lastSignOut()) remove(copy.key);
  return copies
    .filter((copy) => copy.lastSignOut === lastSignOut() && ["", account].includes(copy.account))
    .filter((copy) => (questionnaire ? copy.questionnaire === questionnaire : copy.path === location.pathname))
    .sort((first, second) => first.at - second.at);
}

export function fitsForm(copy, form) {
  const fields = new URLSearchParams(copy.fields);
  return (
    POSITION_FIELDS.every((name) => fields.get(name) === form.elements[name].value) &&
    ["", form.elements.sitting.value].includes(fields.get("sitting")) &&
    [...fields.keys()].every((name) => form.elements[name])
  );
}

export function fill(form, copy) {
  const fields = new URLSearchParams(copy.fields);
  const used = new Map();
  for (const input of form.querySelectorAll("[name*='/']")) {
    const [values, index] = [fields.getAll(input.name), used.get(input.name) ?? 0];
    used.set(input.name, index + 1);
    if (["radio", "checkbox"].includes(input.type)) input.checked = values.includes(input.value);
    else input.value = values[index] ?? "";
  }
}
