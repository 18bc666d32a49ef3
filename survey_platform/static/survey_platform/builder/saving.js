// Saves the draft shortly after each change, one request at a time.
import { catchUpWith } from "./catching-up.js";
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

const say = (text) => (byId("saving").textContent = text);
const sayHowItStands = (isLive) => say(isLive ? "Everything is published" : "Draft saved");

export function warn(...children) {
  byId("alert").replaceChildren(...children);
  byId("alert").hidden = !children.length;
}

function saveIn(delay) {
  clearTimeout(timer);
  timer = setTimeout(saveNow, delay);
}

// Whichever is chosen, the other is one Undo away.
function offerChoice(theirs) {
  const choose = (keepsMine) => () => {
    catchUpWith(theirs);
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
    // Its problems are placed in the draft as it was sent.
    if (hasChanges) return true;
    sayHowItStands(answer.isLive);
    emit("saved", answer);
    return true;
  }
  hasChanges = true;
  say("Not saved");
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
  say("Saving…");
  saveIn(QUIET_MS);
});
addEventListener("online", saveNow);
addEventListener("beforeunload", (event) => isSaved() || event.preventDefault());
document.addEventListener("visibilitychange", () => document.hidden && saveNow());
sayHowItStands(setup.isLive);
