// Holds the draft and its undo history. All edits go through here. Keys that the builder does not know are left as they are.
import { byId } from "./dom.js";

const MOST_UNDONE = 200;
const BURST_MS = 1500;

export const setup = JSON.parse(byId("setup").textContent);
// `open` is the page, ending or item whose editor is shown.
export const state = { draft: setup.document, open: null };

const events = new EventTarget();
export const on = (name, listener) => events.addEventListener(name, ({ detail }) => listener(detail));
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));

export const pages = () => [...state.draft.pages, ...(state.draft.endings || [])];
export const itemsOf = (page) => page.items || [];
export const items = () => pages().flatMap((page) => [...itemsOf(page), ...itemsOf(page.other_options || {})]);
export const pageOf = (thing) => pages().find((page) => page === thing || itemsOf(page).includes(thing));
export const isEnding = (page) => Boolean(page) && !state.draft.pages.includes(page);

export function put(holder, key, value) {
  if (value === "" || value === undefined) delete holder[key];
  else holder[key] = value;
}

// The items, options and rows whose names or values the builder generated, each with a stable key.
export const suggested = new WeakMap();
let keysMade = 0;

export function suggest(thing) {
  suggested.set(thing, `${setup.writer.slice(0, 12)}.${keysMade++}`);
  return thing;
}

// Lists each item as `[item, name]`, and each option or row as `[member, name, part, value]`.
const named = () =>
  items().flatMap((item) => [
    [item, String(item.name)],
    ...["rows", "options"].flatMap((part) => (item[part] || []).map((member) => [member, String(item.name), part, member.value])),
  ]);

// Lists the suggestions in the form in which they are saved. They are kept outside the draft, so they are never published.
export const listSuggested = (isWanted = () => true) =>
  named().filter(([thing]) => suggested.has(thing) && isWanted(thing)).map(([thing, ...where]) => [suggested.get(thing), ...where]);

function load(draft, suggestions) {
  state.draft = draft;
  const keys = new Map(suggestions.map(([key, ...where]) => [JSON.stringify(where), key]));
  for (const [thing, ...where] of named()) if (keys.has(JSON.stringify(where))) suggested.set(thing, keys.get(JSON.stringify(where)));
}

load(setup.document, setup.suggested);

export const history = { past: [], future: [] };
let burst = {};

const openable = () => [...pages(), ...items()];
const snapshot = () => ({ source: JSON.stringify(state.draft), suggestions: listSuggested(), open: openable().indexOf(state.open) });

function pushUndo() {
  history.past = [...history.past.slice(1 - MOST_UNDONE), snapshot()];
  history.future = [];
}

// Applies `change` as one undo step, and redraws. `change` may return `[thing, control]`, to say where the focus goes.
export function edit(change) {
  pushUndo();
  burst = {};
  const focus = change();
  if (!openable().includes(state.open)) state.open = null;
  emit("changed");
  emit("redraw", Array.isArray(focus) ? focus : undefined);
}

// Applies a typed change without redrawing. A burst of typing in one control is one undo step.
export function editInPlace(control, change) {
  if (burst.control !== control || Date.now() - burst.at > BURST_MS) pushUndo();
  burst = { control, at: Date.now() };
  change();
  emit("changed");
}

export const replace = (draft, suggestions = []) => edit(() => load(draft, suggestions));

export function show(thing, control = "summary") {
  const before = state.open;
  state.open = thing;
  emit("redraw", [thing ?? before, control]);
  emit("opened");
}

function restoreSnapshot(from, to) {
  if (!from.length) return;
  to.push(snapshot());
  const { source, suggestions, open } = from.pop();
  load(JSON.parse(source), suggestions);
  state.open = openable()[open] ?? null;
  burst = {};
  emit("changed");
  emit("redraw");
}

export const undo = () => restoreSnapshot(history.past, history.future);
export const redo = () => restoreSnapshot(history.future, history.past);
