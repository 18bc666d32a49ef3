// Copies of forms that the server does not have yet, kept in the browser. Each load of a page has its own, by its key.
import { state } from "./screens.js";

const PREFIX = "survey-platform:unsent:";
// These must be equal for a copy to be put straight back into a page.
const PLACE = ["version", "screen", "step", "revision", "keyboard"];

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

export function keep(copy) {
  withStorage((storage) => storage.setItem(PREFIX + copy.key, JSON.stringify(copy)));
}

export function remove(key) {
  withStorage((storage) => storage.removeItem(PREFIX + key));
}

// Those of this questionnaire that this visitor may see, oldest first. Any from before a sign-out is removed.
export function kept() {
  const names = withStorage(Object.keys)?.filter((name) => name.startsWith(PREFIX)) ?? [];
  const copies = names.map((name) => withStorage((storage) => JSON.parse(storage.getItem(name)))).filter(Boolean);
  const { questionnaire, account } = state.dataset;
  for (const copy of copies) if (copy.lastSignOut !== lastSignOut()) remove(copy.key);
  return copies
    .filter((copy) => copy.lastSignOut === lastSignOut() && ["", account].includes(copy.account))
    .filter((copy) => (questionnaire ? copy.questionnaire === questionnaire : copy.path === location.pathname))
    .sort((first, second) => first.at - second.at);
}

export function fits(copy, form) {
  const fields = new URLSearchParams(copy.fields);
  return (
    PLACE.every((name) => fields.get(name) === form.elements[name].value) &&
    ["", form.elements.sitting.value].includes(fields.get("sitting")) &&
    [...fields.keys()].every((name) => form.elements[name])
  );
}

export function fill(form, copy) {
  const fields = new URLSearchParams(copy.fields);
  const used = new Map();
  for (const input of form.querySelectorAll("[name*='/']")) {
    const [values, place] = [fields.getAll(input.name), used.get(input.name) ?? 0];
    used.set(input.name, place + 1);
    if (["radio", "checkbox"].includes(input.type)) input.checked = values.includes(input.value);
    else input.value = values[place] ?? "";
  }
}
