// The draft, and the only way to change it. Keys that the builder does not know are left as they are.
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

export const history = { past: [], future: [] };
let burst = {};

const openable = () => [...pages(), ...items()];
const snapshot = () => ({ source: JSON.stringify(state.draft), open: openable().indexOf(state.open) });

function remember() {
  history.past = [...history.past.slice(1 - MOST_UNDONE), snapshot()];
  history.future = [];
}

// `change` may return `[thing, control]`, to say where the focus goes.
export function edit(change) {
  remember();
  burst = {};
  const focus = change();
  if (!openable().includes(state.open)) state.open = null;
  emit("changed");
  emit("redraw", Array.isArray(focus) ? focus : undefined);
}

// For typing: nothing is redrawn under the cursor, and a burst in one control is undone as one.
export function type(control, change) {
  if (burst.control !== control || Date.now() - burst.at > BURST_MS) remember();
  burst = { control, at: Date.now() };
  change();
  emit("changed");
}

export function replace(draft) {
  edit(() => {
    state.draft = draft;
  });
}

export function show(thing, control = "summary") {
  const before = state.open;
  state.open = thing;
  emit("redraw", [thing ?? before, control]);
  emit("opened");
}

function travel(from, to) {
  if (!from.length) return;
  to.push(snapshot());
  const { source, open } = from.pop();
  state.draft = JSON.parse(source);
  state.open = openable()[open] ?? null;
  burst = {};
  emit("changed");
  emit("redraw");
}

export const undo = () => travel(history.past, history.future);
export const redo = () => travel(history.future, history.past);
