// Saves the draft shortly after each change, one request at a time.
import { adoptPublishedNames } from "./conflicts.js";
import { button, byId, h } from "./dom.js";
import { request } from "./server.js";
import { emit, listSuggested, on, replace, setup, state } from "./store.js";

const QUIET_MS = 600;
const RETRY_MS = 5000;

let { revision, base } = setup;
let hasChanges = false;
let isInConflict = false;
let timer = 0;
let underWay = null;

const showStatus = (text) => (byId("saving").textContent = text);
const showSavedStatus = (isLive) => showStatus(isLive ? "Everything is published" : "Draft saved");

export function warn(...children) {
  byId("alert").replaceChildren(...children);
  byId("alert").hidden = !children.length;
}

function saveIn(delay) {
  clearTimeout(timer);
  timer = setTimeout(saveNow, delay);
}

// After a conflict, offers the other window's draft or this one. Undo then shows the one that was not chosen.
function offerChoice(theirs) {
  const choose = (keepsMine) => () => {
    adoptPublishedNames(theirs);
    const { draft: mine, open } = state;
    [revision, base, isInConflict] = [theirs.revision, theirs.base, false];
    warn();
    replace(theirs.document, theirs.suggested);
    if (!keepsMine) return;
    state.open = open;
    replace(mine);
  };
  isInConflict = true;
  warn(h("span", {}, `${theirs.editor || "Somebody"} changed this draft in another window, so your latest changes are not saved. After choosing, Undo shows the other one. `),
    button("Load theirs", choose(false)), " ", button("Keep mine", choose(true)));
}

async function send() {
  hasChanges = false;
  const body = JSON.stringify({ document: state.draft, suggested: listSuggested(), revision, base, writer: setup.writer });
  const answer = await request("draft/", { method: "PUT", body, headers: { "Content-Type": "application/json" } });
  if (answer.status === 200) {
    revision = answer.revision;
    warn();
    // The reply's problems refer to the draft as it was sent, so they are ignored if it has changed since.
    if (hasChanges) return true;
    showSavedStatus(answer.isLive);
    emit("saved", answer);
    return true;
  }
  hasChanges = true;
  showStatus("Not saved");
  if (answer.status === 409) {
    offerChoice(answer);
  } else {
    warn(`${answer.message} Your changes are kept on this page until they can be saved.`);
    saveIn(RETRY_MS);
  }
  return false;
}

async function sendAll() {
  while (hasChanges) if (isInConflict || !(await send())) return false;
  return true;
}

// Resolves to whether everything is saved.
export function saveNow() {
  clearTimeout(timer);
  return (underWay ??= sendAll().finally(() => (underWay = null)));
}

export const isSaved = () => !hasChanges && !underWay;

on("changed", () => {
  hasChanges = true;
  if (isInConflict) return;
  showStatus("Saving…");
  saveIn(QUIET_MS);
});
addEventListener("online", saveNow);
addEventListener("beforeunload", (event) => isSaved() || event.preventDefault());
document.addEventListener("visibilitychange", () => document.hidden && saveNow());
showSavedStatus(setup.isLive);
